"""The verifier's findings in a manager's words. The verifier alone decides what is broken."""

from collections.abc import Iterable
from typing import NamedTuple

from pipelines.days.binding import day_as_booked_now
from pipelines.days.requests import Requests
from pipelines.pricing.judging import Judgement
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import count, duration, listed
from pipelines.wording.rules import rule_in_words, sentence
from solver_core.interface import Violation


class Problem(NamedTuple):
    text: str
    cases: tuple[str, ...]


def in_words(plan: Judgement, found: Iterable[Violation]) -> list[Problem]:
    worded = {sentence(_in_words(plan, violation)): violation.cases for violation in found}
    return [Problem(text, cases) for text, cases in worded.items()]


def _in_words(plan: Judgement, violation: Violation) -> str:
    day, words, ids = plan.day, DayWords(plan.day), violation.cases
    if not ids:
        return violation
    starts = [day.minute(plan.places[id_].start) for id_ in ids]
    ends = [_end(plan, id_) for id_ in ids]
    name, room, where = words.name(ids[-1]), plan.places[ids[-1]].room, words.where(plan.places[ids[-1]])
    rule = rule_in_words(day, plan.requests, violation)
    match violation.rule:
        case "surgeon_overlap":
            return (
                f"{violation.subject} is in two places at once: {words.label(ids[0])} runs until "
                f"{words.clock(ends[0])}, and {words.label(ids[1])} starts at {where}"
            )
        case "turnover":
            return _crowding(plan, violation)
        case "opening":
            return f"{name} starts at {where}, before the rooms open at {words.clock(0)}"
        case "sessions":
            hours = [
                f"{words.clock(since)} to {words.clock(until)}"
                for since, until in day.rules.sessions_of(room)
            ]
            staffed = f"is staffed only from {listed(hours)}" if hours else "has no session"
            return f"{name} starts at {where}, but {room} {staffed}"
        case "not_before":
            return f"{name} starts at {where}, but {rule}"
        case "closing":
            return f"{name} ends at {words.clock(ends[0])}, later than {room} can be staffed"
        case "rooms" if not violation.subject:
            has_no_session = day.sessions is not None and room in day.rooms
            is_closed = room in plan.requests.closed_rooms or has_no_session
            state = "closed" if is_closed else "not one of the hospital's rooms"
            return f"{room} is {state}, but holds {count(len(ids), 'case')}"
        case "locked" | "keep_overlong" | "pinned_start" | "rooms" | "max_move" | "position":
            return f"{rule}, but is at {where}"
        case "major_case_minutes" | "latest_postponed_end":
            return f"{rule}, but runs from {words.clock(starts[0])} to {words.clock(ends[0])}"
        case "earliest" | "latest" | "max_spread" | "max_added_spread" | "half_day":
            return f"{rule}, but works from {words.clock(min(starts))} to {words.clock(max(ends))}"
        case "max_long_rooms":
            return f"{rule}, but the plan needs it in {listed([plan.places[id_].room for id_ in ids])}"
        case "recovery_beds" | "equipment" | "anaesthetist":
            since = max(ends if violation.rule == "recovery_beds" else starts)
            cases = listed(list(map(words.name, ids)))
            return f"{rule}, which is not enough at {words.clock(since)} for {cases}"
    return rule


def _end(plan: Judgement, id_: str) -> int:
    """A case that has begun may hold its room for longer than it was booked."""
    day = plan.day
    if id_ in day.fixed and day.not_before is not None and plan.places[id_] == day.current[id_]:
        return next(
            (c.start or 0) + c.minutes for c in day_as_booked_now(day, Requests()).cases if c.id == id_
        )
    return day.minute(plan.places[id_].start) + day.cases[id_].minutes


def _crowding(plan: Judgement, violation: Violation) -> str:
    """Names the case that holds the room longest, which need not be the one just before."""
    day, words, id_ = plan.day, DayWords(plan.day), violation.cases[-1]
    place, turnover_after = plan.places[id_], day.rules.turnover_after
    ends = {
        case: _end(plan, case.id)
        for case in day.rules.cases
        if case.id != id_ and plan.places[case.id].room == place.room
        if plan.places[case.id].start <= place.start or case.id == violation.cases[0]
    }
    before = max(ends, key=lambda case: ends[case] + turnover_after(case))
    opening, end = (
        f"{words.name(id_)} starts at {words.where(place)}, but {words.name(before.id)}",
        ends[before],
    )
    if day.minute(place.start) < end:
        return f"{opening} is there until {words.clock(end)}"
    turnover = duration(turnover_after(before))
    return f"{opening} ends at {words.clock(end)} and the room needs {turnover} to turn over"
