"""Refuses a malformed day or option before any search starts."""

import math
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from numbers import Integral, Real
from typing import get_args

from solver_core.model.day import Case, Day, Position, SurgeonRules
from solver_core.model.errors import InvalidDayError
from solver_core.model.options import Engine, Objective, Options

MAX_CASES = 2_000
MAX_MINUTES = 100_000
MAX_WEIGHT = 1_000
MAX_LOG_SD = 3
MAX_SESSIONS = 8
"""In one room. Each doubles the ways to staff it."""
_ENGINES, _OBJECTIVES, _POSITIONS = get_args(Engine), get_args(Objective), get_args(Position)
_WEIGHTS = (
    "spread_weight",
    "overtime_ratio",
    "delay_weight",
    "retime_weight",
    "room_change_weight",
    "disruption_weight",
    "call_weight",
    "break_weight",
    "far_move_weight",
    "unusual_room_weight",
    "late_room_weight",
)


def validate(day: Day, options: Options) -> None:
    """Raise InvalidDayError for the first thing wrong, naming the day and the cause."""
    for problems in (_option_problems(options), _day_problems(day), _rule_problems(day), _rota_problems(day)):
        for problem in problems:
            raise InvalidDayError(f"day {day.name}: {problem}")


def _whole(label: str, value: object, least: int = 0, *, optional: bool = True) -> Iterator[str]:
    if value is None and optional:
        return
    if isinstance(value, bool) or not isinstance(value, Integral):
        yield f"{label} must be a whole number, not {value!r}"
    elif int(value) < least:
        yield f"{label} must be {'positive' if least == 1 else f'at least {least:,}'}, not {value}"
    elif int(value) > MAX_MINUTES:
        yield f"{label} is {value}, past the limit of {MAX_MINUTES:,}"


def _names(label: str, names: Iterable[str] | None) -> Iterator[str]:
    if names is None:
        return
    if not isinstance(names, tuple | list) or not all(isinstance(name, str) and name for name in names):
        yield f"{label} must be a list of names, not {names!r}"


def _number(label: str, value: object, most: float, *, zero_allowed: bool = False) -> Iterator[str]:
    if not isinstance(value, int | float | Real) or not (float(value) > 0 or (zero_allowed and value == 0)):
        yield f"{label} must be {'zero or more' if zero_allowed else 'positive'}, not {value!r}"
    elif float(value) > most:
        yield f"{label} is {value}, past the limit of {most:,}"


def _one_of(label: str, value: object, choices: tuple[str, ...]) -> Iterator[str]:
    if value not in choices:
        yield f"{label} must be one of {', '.join(choices)}, not {value!r}"


def _option_problems(options: Options) -> Iterator[str]:
    yield from _one_of("engine", options.engine, _ENGINES)
    yield from _one_of("objective", options.objective, _OBJECTIVES)
    yield from _number("effort", options.effort, MAX_WEIGHT)
    for label in _WEIGHTS:
        yield from _number(label, getattr(options, label), MAX_WEIGHT, zero_allowed=True)
    if options.time_limit is not None:
        yield from _number("time_limit", options.time_limit, math.inf)
    yield from _whole("grid", options.grid, 1, optional=False)


def _day_problems(day: Day) -> Iterator[str]:
    if not day.shifts:
        yield "it has no shift"
    if len(day.shifts) > 2:
        yield f"it has {len(day.shifts)} shifts, and more than two shifts are not supported"
    for shift in day.shifts:
        yield from _whole("a shift", shift, 1, optional=False)
    yield from _whole("turnover", day.turnover, optional=False)
    yield from _whole("extra_turnover", day.extra_turnover, -MAX_MINUTES, optional=False)
    yield from _whole("first_case_lateness", day.first_case_lateness, optional=False)
    if len(day.cases) > MAX_CASES:
        yield f"it has {len(day.cases):,} cases, past the limit of {MAX_CASES:,}"
    seen: set[str] = set()
    for case in day.cases:
        if not _is_plain(case):
            yield from (f"case {case.id}: {problem}" for problem in _case_problems(day, case))
        if case.id in seen:
            yield f"duplicate case id {case.id}"
        seen.add(case.id)


def _is_plain(case: Case) -> bool:
    """Whether the case is well formed and has no rule, which is far quicker to see than what is wrong."""
    return (
        type(case.id) is type(case.surgeon) is str
        and type(case.minutes) is int
        and 0 < case.minutes <= MAX_MINUTES
        and (case.start is None or (type(case.start) is int and abs(case.start) <= MAX_MINUTES))
        and (case.room is None or (type(case.room) is str and case.room != ""))
        and case.rooms is case.usual_rooms is case.turnover is case.max_move is None
        and case.pinned_start is case.position is case.anaesthetist is case.recovery_minutes is None
        and case.median_minutes is None
        and case.log_sd == 0
        and not (case.locked or case.equipment)
    )


def _case_problems(day: Day, case: Case) -> Iterator[str]:
    for label, text in (("id", case.id), ("surgeon", case.surgeon)):
        if not isinstance(text, str):
            yield f"{label} must be text, not {text!r}"
    for label, name in (("room", case.room), ("anaesthetist", case.anaesthetist)):
        if name is not None and not (isinstance(name, str) and name):
            yield f"{label} must be a name, not {name!r}"
    yield from _whole("minutes", case.minutes, 1, optional=False)
    yield from _whole("start", case.start, -MAX_MINUTES)
    yield from _whole("turnover", case.turnover)
    yield from _whole("max_move", case.max_move)
    yield from _whole("pinned_start", case.pinned_start, -MAX_MINUTES)
    yield from _whole("recovery_minutes", case.recovery_minutes)
    yield from _number("log_sd", case.log_sd, MAX_LOG_SD, zero_allowed=True)
    if case.median_minutes is not None:
        yield from _number("median_minutes", case.median_minutes, MAX_MINUTES)
    if case.position is not None:
        yield from _one_of("position", case.position, _POSITIONS)
    yield from _names("rooms", case.rooms)
    yield from _names("usual_rooms", case.usual_rooms)
    yield from _names("equipment", case.equipment)
    for name in case.equipment:
        if name not in day.equipment:
            yield f"it needs equipment {name}, whose copies the day's equipment does not state"
    if case.locked:
        yield from _needs_booking("locked", [case], room=True)
    if case.max_move is not None:
        yield from _needs_booking("max_move", [case])


def _needs_booking(rule: str, cases: Iterable[Case], *, room: bool = False) -> Iterator[str]:
    for case in cases:
        if case.start is None or (room and case.room is None):
            lacking = "start" if case.start is None else "room"
            yield f"{rule} needs a booked {lacking}, which case {case.id} lacks"


def _rule_problems(day: Day) -> Iterator[str]:
    yield from _names("rooms", day.rooms)
    if day.rooms is not None and len(set(day.rooms)) < len(day.rooms):
        yield f"rooms names {next(name for name in day.rooms if day.rooms.count(name) > 1)} twice"
    for label in ("max_long_rooms", "max_move", "max_added_spread", "max_overtime", "recovery_beds"):
        yield from _whole(label, getattr(day, label))
    for label in ("major_case_minutes", "max_proposal_surgeons"):
        yield from _whole(label, getattr(day, label), 1)
    yield from _whole("latest_postponed_end", day.latest_postponed_end, -MAX_MINUTES)
    yield from _whole("not_before", day.not_before, -MAX_MINUTES)
    yield from _whole("surgeon_overlap", day.surgeon_overlap, optional=False)
    for name, rooms in day.anaesthetists.items():
        yield from _whole(f"the rooms of anaesthetist {name}", rooms, optional=False)
    for name, copies in day.equipment.items():
        yield from _whole(f"the copies of equipment {name}", copies, optional=False)
    if day.max_move is not None:
        yield from _needs_booking("max_move", day.cases)
    if day.max_added_spread is not None:
        yield from _needs_booking("max_added_spread", day.cases)
    if day.keep_order:
        yield from _needs_booking("keep_order", day.cases)
    lists = day.lists() if day.surgeons or day.keep_overlong else {}
    if day.keep_overlong:
        for surgeon in day.overlong_surgeons():
            yield from _needs_booking("keep_overlong", lists[surgeon], room=True)
    for surgeon, rules in day.surgeons.items():
        yield from (f"surgeon {surgeon}: {text}" for text in _surgeon_problems(rules, lists.get(surgeon, [])))


def _rota_problems(day: Day) -> Iterator[str]:
    if not isinstance(day.sessions, Mapping | None):
        yield f"sessions must give each room's sessions, not {day.sessions!r}"
    yield from _names("the rooms of sessions", list(day.sessions or ()))
    for room, sessions in (day.sessions or {}).items():
        yield from (f"the sessions of room {room}: {text}" for text in _session_problems(sessions))
    yield from _names("always_paid", day.always_paid)
    for room in day.always_paid:
        if not day.sessions_of(room):
            yield f"always_paid names room {room}, which has no session"


def _session_problems(sessions: object) -> Iterator[str]:
    if not isinstance(sessions, tuple | list):
        yield f"they must be a list, not {sessions!r}"
        return
    if len(sessions) > MAX_SESSIONS:
        yield f"there are {len(sessions)}, past the limit of {MAX_SESSIONS}"
    for session in sessions:
        if not isinstance(session, tuple | list) or len(session) != 2:
            yield f"each must be a start and an end, not {session!r}"
        for label, minute in zip(("a start", "an end"), session, strict=True):
            yield from _whole(label, minute, -MAX_MINUTES, optional=False)
        if session[1] <= session[0]:
            yield f"{list(session)} must end after it starts"
    for earlier, later in pairwise(sorted(map(list, sessions))):
        if later[0] < earlier[1]:
            yield f"{earlier} and {later} overlap"


def _surgeon_problems(rules: SurgeonRules, own: list[Case]) -> Iterator[str]:
    yield from _whole("earliest", rules.earliest, -MAX_MINUTES)
    yield from _whole("latest", rules.latest, -MAX_MINUTES)
    yield from _whole("surgeon_overlap", rules.surgeon_overlap)
    yield from _whole("max_spread", rules.max_spread)
    yield from _whole("max_added_spread", rules.max_added_spread)
    if rules.max_added_spread is not None:
        yield from _needs_booking("max_added_spread", own)
    if rules.keep_order:
        yield from _needs_booking("keep_order", own)
