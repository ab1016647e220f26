"""Finds a day's choices: for a run, for Re-plan, and to mend an accepted plan. It imports only the solver."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import product
from typing import NamedTuple

import solver_core
from pipelines.days.binding import day_to_solve
from pipelines.days.record import DayRecord
from pipelines.days.requests import Places, Requests
from pipelines.pricing.booked_side import at_baseline
from pipelines.pricing.judging import Judgement, in_the_way_of, judge
from solver_core import Day, Options, Plan, Room
from solver_core.interface import Conflicting, cost_of, known_rooms, placement_of, stretches


class Fallback(StrEnum):
    """What had to be allowed for a day to have a plan."""

    CLOSED_ROOMS = "closed rooms"
    """Cases that are booked in a room which the rota closes may stay in it."""
    CLASHES = "clashes"
    """The cases that clash with a fixed one, and the lists that have one, stay as they are."""


class DraftPlan(NamedTuple):
    """A manager's plan, which Re-plan starts from."""

    places: Places
    requests: Requests
    by_hand: frozenset[str] = frozenset()
    agreed: frozenset[str] = frozenset()
    """With the cases placed by hand, those that keep their places if they can."""
    is_accepted: bool = False
    """Then it changes as little as possible. Otherwise the rest is planned afresh."""


@dataclass(frozen=True)
class Solution:
    status: str
    """The solver's, or `failed`."""
    choices: tuple[Places, ...] = ()
    """The gentlest first. Each has passed the verifier. There are none if the day has no plan."""
    best: int | None = None
    """Its number among the choices, from 1."""
    reason: str | None = None
    conflict: tuple[Conflicting, ...] = ()
    lower_bound: float | None = None
    least_staffed_minutes: float | None = None
    fallback: Fallback | None = None
    rests_on_rooms: bool = False
    """Whether the day needed rooms beyond those that it names, so that a new room could change its plan."""

    @property
    def places(self) -> Places | None:
        return self.choices[self.best - 1] if self.best else None


class _Attempt(NamedTuple):
    day: Day
    fallback: Fallback | None


def solve_day(day: DayRecord, draft: DraftPlan | None = None, *, all_choices: bool = True) -> Solution:
    """Raises what the solver raises for a malformed day."""
    solution = _solve(day, draft, all_choices)
    return (
        _bounded_in_sessions(day, solution)
        if day.rules.sessions is not None and solution.choices
        else solution
    )


def _bounded_in_sessions(day: DayRecord, solution: Solution) -> Solution:
    """The solver's proofs speak of shifts. In sessions, it is sure only that the work must be paid for."""
    plans = (judge(day, places).plan for places in solution.choices)
    least = min(plan.staffed_minutes + plan.planned.overtime_minutes for plan in plans)
    hours = (day.rules.sessions_of(room) for room in day.rules.sessions or ())
    breaks = sum(sum(b - a for a, b in stretches(own)) - sum(b - a for a, b in own) for own in hours)
    bound = min(least, max(0, sum(case.minutes for case in day.rules.cases) - breaks))
    status = "optimal" if bound == least else "feasible"
    return replace(solution, status=status, lower_bound=bound, least_staffed_minutes=least)


def _solve(day: DayRecord, draft: DraftPlan | None, all_choices: bool) -> Solution:
    start = draft or DraftPlan(day.standing, day.requests, is_accepted=day.acceptance is not None)
    now = judge(day, start.places, start.requests) if draft or start.is_accepted else None
    in_the_way = _in_the_way(day, start, is_by_hand=draft is not None) if now else set()
    can_stay = bool(now and not now.problems and not in_the_way)
    near = now.plan.rooms if now and start.is_accepted else None
    if now and draft is None and day.acceptance:
        # A new case has no place in the accepted plan yet, and what stood may have come to break a rule.
        new = day.cases.keys() - day.acceptance.cases.keys() - day.staying(start.requests).keys()
        near = tuple(replace(r, cases=tuple(s for s in r.cases if s.id not in new)) for r in now.plan.rooms)
        can_stay &= not new and (start.requests.leaves_clashes or not now.requests.leaves_clashes)
    if now and start.is_accepted and can_stay:
        return _left_as_it_is(day, now, None)
    failure = Solution("unknown")
    for attempt in _attempts(day, start, now, in_the_way):
        plans, rests_on_rooms = _in_real_rooms(day, attempt.day, near, all_choices)
        found = _choices(day, plans, start.requests)
        if near is not None and found:
            found = [_in_booked_rooms(found[0], start)]
        if day.rules.sessions is not None and not day.options.plans_for_risk:
            plans, found = _in_sessions(day, attempt.day, start, plans, found, now)
        if found and not found[-1].problems:
            valid = [choice for choice in found if not choice.problems]
            best = max(valid, key=lambda c: c.merit) if draft or day.rates_choose_the_plan else valid[-1]
            solved = _proved(day, plans[0], attempt.fallback, rests_on_rooms)
            return replace(solved, choices=tuple(c.places for c in valid), best=valid.index(best) + 1)
        if attempt.fallback is not Fallback.CLASHES:
            failure = _no_plan(plans[0], found, rests_on_rooms)
        if can_stay:
            break
    if now and start.is_accepted and not now.problems:
        return _left_as_it_is(day, now, Fallback.CLASHES)
    return failure


def _choices(day: DayRecord, plans: list[Plan], requests: Requests) -> list[Judgement]:
    """The gentlest first. The solver's proposals have an order of their own, so choices follow the pages'."""
    if len(plans) == 1 or not plans[0].proposals:
        return [_judged(day, plan, requests) for plan in reversed(plans) if plan.rooms]
    # The gentlest plan has the moves that no choice can do without: mends, and what a manager has fixed.
    gentlest, best = _judged(day, plans[-1], requests), _judged(day, plans[0], requests)
    choices, places = [best], dict(best.places)
    for proposal in reversed(best.proposals):
        fewer = judge(day, places | {id_: gentlest.places[id_] for id_ in proposal.cases}, requests)
        if not fewer.problems and fewer.places not in (places, gentlest.places):
            places = dict(fewer.places)
            if fewer.plan.staffed_minutes <= at_baseline(day).staffed_minutes:
                choices.append(fewer)
    return [gentlest, *reversed(choices)]


def _in_booked_rooms(mend: Judgement, start: DraftPlan) -> Judgement:
    """Cases that must leave their accepted rooms go back to their booked ones, where that is no worse."""
    day = mend.day
    displaced = {id_: own for id_, own in mend.places.items() if own.room != start.places[id_].room}
    for room in sorted({own.room for own in displaced.values()}):
        back = {
            i: own._replace(room=day.baseline[i].room) for i, own in displaced.items() if own.room == room
        }
        other = judge(day, {**mend.places, **back}, start.requests)
        # A booking may be tolerated and still lie under an add-on.
        clashes = (
            in_the_way_of(day, other.places, start.requests, day.cases.keys() - back.keys()) & back.keys()
        )
        if not other.problems and not clashes and other.merit > mend.merit:
            mend = other
    return mend


def _in_the_way(day: DayRecord, start: DraftPlan, *, is_by_hand: bool) -> set[str]:
    """The cases that must give way, even where bookings that clash are otherwise left alone.

    A run mends only what has happened since the acceptance. Re-plan clears every add-on.
    """
    places, requests, changed = start.places, start.requests, day.changed_since_accepted
    arrived = {id_ for id_, case in day.cases.items() if case.fixed and (is_by_hand or id_ in changed)}
    moved = {id_ for id_, place in places.items() if place != day.baseline[id_]}
    # A move that has been entered is a booking now, but the plan must still answer for it.
    pushed = in_the_way_of(day, places, requests, changed) & moved
    grown = in_the_way_of(day, places, requests, moved) & changed if changed else set()
    return in_the_way_of(day, places, requests, arrived) | pushed | grown


def _attempts(
    day: DayRecord, start: DraftPlan, now: Judgement | None, in_the_way: set[str]
) -> Iterator[_Attempt]:
    """The day with ever less kept in place, then past the limits on postponing, and then with its clashes."""
    requests, must_leave = start.requests, in_the_way
    if now:
        # Nor may a case go back to a booking that a fixed case has since been put on top of.
        must_leave = in_the_way | (in_the_way_of(day, day.current, requests, day.fixed) & now.moves.keys())
    tried: list[Day] = []
    # What a manager has put past the limits on postponing counts from its new start.
    excused = {id_: start.places[id_] for fault in (now.past_limits if now else ()) for id_ in fault.cases}
    has_limits = day.rules.major_case_minutes is not None or day.rules.latest_postponed_end is not None
    may_lift = [False, True] if has_limits and now else [False]
    for lifts_limits, (pinned, timed) in product(may_lift, _levels(start, now, in_the_way)):
        pins = {id_: start.places[id_] for id_ in pinned} | dict(requests.cases)
        for fallback in (None, Fallback.CLOSED_ROOMS):
            bound = day_to_solve(
                day, replace(requests, cases=pins), must_leave=must_leave, may_use_closed=bool(fallback)
            )
            starts = {id_: day.minute(start.places[id_].start) for id_ in timed - pins.keys()}
            cases = (replace(c, pinned_start=starts[c.id]) if c.id in starts else c for c in bound.cases)
            cases = (
                replace(c, start=day.minute(excused[c.id].start), room=None) if c.id in excused else c
                for c in cases
            )
            bound = replace(bound, cases=tuple(cases))
            if lifts_limits:
                bound = replace(bound, major_case_minutes=None, latest_postponed_end=None)
            if bound not in tried and not (fallback and _has_same_rooms(bound, tried[-1])):
                tried.append(bound)
                yield _Attempt(bound, fallback)
    stuck = {id_ for id_ in day.fixed if id_ not in day.add_ons}
    lists = {day.cases[id_].surgeon for id_ in stuck}
    kept = {id_ for id_ in in_the_way if start.places[id_] == day.current[id_]}
    if lists or must_leave:
        requests = replace(
            requests,
            kept_surgeons=requests.kept_surgeons | lists,
            kept_cases=requests.kept_cases | kept,
            leaves_clashes=True,
        )
        yield _Attempt(day_to_solve(day, requests), Fallback.CLASHES)


def _has_same_rooms(lenient: Day, strict: Day) -> bool:
    return (lenient.rooms, [c.rooms for c in lenient.cases]) == (
        strict.rooms,
        [c.rooms for c in strict.cases],
    )


def _levels(start: DraftPlan, now: Judgement | None, in_the_way: set[str]) -> list[tuple[set[str], set[str]]]:
    """The cases that keep their places, and those that keep only their times, from the most to none."""
    wanted, nothing = {*start.by_hand, *start.agreed}, set[str]()
    at_fault = wanted & in_the_way.union(*(problem.cases for problem in (now.problems if now else ())))
    # Agreed cases that are in the way give way first, and their rooms before their times.
    first = at_fault - start.by_hand
    return [
        (wanted, nothing),
        (wanted - first, first),
        (wanted - first, nothing),
        (wanted - at_fault, nothing),
        (nothing, nothing),
    ]


def _in_real_rooms(
    day: DayRecord, bound: Day, near: tuple[Room, ...] | None, all_choices: bool
) -> tuple[list[Plan], bool]:
    """Few days need more rooms than they name, and a list of rooms slows every search, so it comes second."""
    plans = _plans(day, bound, near, all_choices)
    rooms = tuple(dict.fromkeys([*day.real_rooms, *known_rooms(bound)]))
    if {room.room for plan in plans for room in plan.rooms}.issubset(rooms):
        return plans, False
    return _plans(day, replace(bound, rooms=rooms), near, all_choices), True


def _plans(day: DayRecord, bound: Day, near: tuple[Room, ...] | None, all_choices: bool) -> list[Plan]:
    options = _options(day, bound)
    if near is not None:
        accepted = Plan(
            name=bound.name,
            rooms=near,
            staffed_minutes=0,
            overtime_minutes=0,
            cost=0,
            lower_bound=0,
            status="feasible",
        )
        return [solver_core.replan(bound, accepted, options)]
    if all_choices or day.rates_choose_the_plan:
        # No choice staffs more than the booked day.
        return solver_core.frontier(bound, options, ceiling=at_baseline(day).staffed_minutes)
    return [solver_core.solve(bound, options)]


def _in_sessions(
    day: DayRecord,
    bound: Day,
    start: DraftPlan,
    plans: list[Plan],
    found: list[Judgement],
    now: Judgement | None,
) -> tuple[list[Plan], list[Judgement]]:
    """`staffing` plans on shifts, so only those of its plans that obey the sessions are kept.

    If none does, the day stays as booked. One that cannot is planned in its sessions, at booked lengths.
    """
    if valid := [choice for choice in found if not choice.problems]:
        return plans, valid
    if found and now is None and _may_stay(bound) and not (booked := judge(day, day.standing)).problems:
        return plans, [booked]
    options = replace(day.options, objective="expected_cost", engine="auto", grid=1)
    exact = replace(day, options=options)
    near = now.plan.rooms if now and start.is_accepted else None
    plans = _plans(exact, replace(bound, max_overtime=bound.max_overtime or 0), near, all_choices=False)
    return plans, [_judged(day, plan, start.requests) for plan in reversed(plans) if plan.rooms]


def _may_stay(bound: Day) -> bool:
    return all(c.room and c.room in (known_rooms(bound) if c.rooms is None else c.rooms) for c in bound.cases)


def _options(day: DayRecord, bound: Day) -> Options:
    """The paper's engine cannot keep a case in its place, or keep out of a room."""
    is_bound = bool(day.add_ons) or bound != day.rules
    return replace(day.options, engine="auto") if is_bound and day.options.engine == "paper" else day.options


def _judged(day: DayRecord, plan: Plan, requests: Requests) -> Judgement:
    return judge(day, day.places(placement_of(plan.rooms)) | dict(day.staying(requests)), requests)


def _proved(day: DayRecord, plan: Plan, fallback: Fallback | None, rests_on_rooms: bool) -> Solution:
    """What is proved is proved of the day, whichever of its plans is chosen."""
    return Solution(
        status=plan.status,
        lower_bound=plan.lower_bound,
        least_staffed_minutes=plan.least_staffed_minutes if day.options.plans_for_risk else plan.cost,
        fallback=fallback,
        rests_on_rooms=rests_on_rooms,
    )


def _left_as_it_is(day: DayRecord, now: Judgement, fallback: Fallback | None) -> Solution:
    """The solver is asked only what planning afresh could reach."""
    bound = day_to_solve(day, now.requests)
    options = replace(_options(day, bound), cost_only=True)
    afresh = solver_core.solve(bound, options)
    least: float | None = afresh.least_staffed_minutes
    if not options.plans_for_risk or least is None:
        least = cost_of(bound, replace(options, objective="staffing"), now.plan.rooms)
    lower_bound = min(afresh.lower_bound, least)
    return Solution(
        status="optimal" if lower_bound == least else "feasible",
        choices=(now.places,),
        best=1,
        lower_bound=lower_bound,
        least_staffed_minutes=least,
        fallback=fallback,
    )


def _no_plan(plan: Plan, found: list[Judgement], rests_on_rooms: bool) -> Solution:
    if found:
        return Solution(
            "unknown", reason=f"the best plan that was found breaks a rule: {found[-1].problems[0]}"
        )
    lacks_rooms = rests_on_rooms and plan.status == "infeasible"
    reason = f"the day needs a room that it does not have: {plan.reason}" if lacks_rooms else plan.reason
    return Solution(plan.status, reason=reason, conflict=plan.conflict, rests_on_rooms=rests_on_rooms)
