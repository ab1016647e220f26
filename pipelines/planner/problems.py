"""The verifier's findings in a manager's words. The verifier alone decides what is broken."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product

from pipelines.days.requests import Pins
from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import rule_in_words, sentence
from pipelines.pricing.comparison import PricedPlan, booked_places
from pipelines.wording.formatting import count, duration, listed
from solver_core import Options
from solver_core.interface import Violation, staff, violations

# A booking outside the shifts is overtime, which the figures show, and no clash.
_OF_HOURS = ("opening", "closing", "overlong", "shifts", "max_long_rooms")


@dataclass(frozen=True)
class Problem:
    text: str
    cases: tuple[str, ...]


@dataclass(frozen=True)
class Review:
    plan: PricedPlan
    pins: Pins
    """The step's, with what it takes to leave the bookings' own clashes alone."""
    problems: list[Problem]


def review(day: PublishedDay, step: Step) -> Review:
    """What is wrong only between cases that stay as booked is no problem of the plan's."""
    strict = _review(day, step, replace(step.pins, leaves_clashes=False))
    if not strict.problems or day.inputs.day.tolerate_booked or strict.pins.tolerates_booked:
        return strict
    tolerant = _review(day, step, replace(step.pins, leaves_clashes=True))
    return strict if set(strict.problems) <= set(tolerant.problems) else tolerant


def booked_clashes(day: PublishedDay, step: Step, now: Review) -> list[Problem]:
    """What is wrong in the hospital's own bookings, and the plan leaves so."""
    found = violations(replace(day.inputs.day, tolerate_booked=False), now.plan.rooms, day.inputs.options)
    as_booked = {id_ for id_, place in step.places.items() if place == day.booked[id_]}
    own = (v for v in found if v.rule not in _OF_HOURS and as_booked.issuperset(v.cases))
    return [problem for problem in _problems(day, step, own) if problem not in now.problems]


def in_the_way_of_add_ons(day: PublishedDay, step: Step) -> set[str]:
    """The cases that are left as booked, are free to move, and clash with an add-on."""
    pinned, options, found = day.pinned_day(step.pins), day.inputs.options, set()
    free = [c for c in pinned.cases if not c.locked and c.pinned_start is None]
    for add_on, case in product((day.cases[id_] for id_ in day.inputs.held), free):
        if step.places[case.id] == day.booked[case.id] and (
            case.room == add_on.room or case.surgeon == add_on.surgeon
        ):
            pair = replace(pinned, cases=(add_on, case), tolerate_booked=False)
            rooms = staff(pair, Options(), booked_places(pair))
            if any(own.rule in ("turnover", "surgeon_overlap") for own in violations(pair, rooms, options)):
                found.add(case.id)
    return found


def _review(day: PublishedDay, step: Step, pins: Pins) -> Review:
    plan = day.figures(step.places, pins)
    found = violations(day.in_real_rooms(day.pinned_day(pins)), plan.rooms, day.inputs.options)
    return Review(plan, pins, _problems(day, step, found))


def _problems(day: PublishedDay, step: Step, found: Iterable[Violation]) -> list[Problem]:
    worded = {sentence(_in_words(day, step, own)): own.cases for own in found}
    return [Problem(text, cases) for text, cases in worded.items()]


def _in_words(day: PublishedDay, step: Step, violation: Violation) -> str:
    ids = violation.cases
    if not ids:
        return violation
    starts = [day.minute(step.places[id_].start) for id_ in ids]
    ends = [start + day.cases[id_].minutes for id_, start in zip(ids, starts, strict=True)]
    name, room, where = day.name(ids[-1]), step.places[ids[-1]].room, day.where(step.places[ids[-1]])
    rule = rule_in_words(day, step.pins, violation)
    match violation.rule:
        case "surgeon_overlap":
            return (
                f"{violation.subject} is in two places at once: {day.label(ids[0])} runs until "
                f"{day.clock(ends[0])}, and {day.label(ids[1])} starts at {where}"
            )
        case "turnover":
            return _crowding(day, step, ids[-1])
        case "opening":
            return f"{name} starts at {where}, before the rooms open at {day.clock(0)}"
        case "closing":
            return f"{name} ends at {day.clock(ends[0])}, later than {room} can be staffed"
        case "rooms" if not violation.subject:
            state = "closed" if room in step.pins.closed_rooms else "not one of the hospital's rooms"
            return f"{room} is {state}, but holds {count(len(ids), 'case')}"
        case "locked" | "keep_overlong" | "pinned_start" | "rooms" | "max_move" | "position":
            return f"{rule}, but is at {where}"
        case "earliest" | "latest" | "max_spread" | "max_added_spread" | "half_day":
            return f"{rule}, but works from {day.clock(min(starts))} to {day.clock(max(ends))}"
        case "max_long_rooms":
            return f"{rule}, but the plan needs it in {listed([step.places[id_].room for id_ in ids])}"
        case "recovery_beds" | "equipment" | "anaesthetist":
            since = max(ends if violation.rule == "recovery_beds" else starts)
            return f"{rule}, which is not enough at {day.clock(since)} for {listed(list(map(day.name, ids)))}"
    return rule


def _crowding(day: PublishedDay, step: Step, id_: str) -> str:
    """Names the case that holds the room longest, which need not be the one just before."""
    place, turnover_after = step.places[id_], day.inputs.day.turnover_after
    ends = {
        day.cases[other]: day.minute(at.start) + day.cases[other].minutes
        for other, at in step.places.items()
        if other != id_ and at.room == place.room and at.start <= place.start
    }
    before = max(ends, key=lambda case: ends[case] + turnover_after(case))
    opening, end = f"{day.name(id_)} starts at {day.where(place)}, but {day.name(before.id)}", ends[before]
    if day.minute(place.start) < end:
        return f"{opening} is there until {day.clock(end)}"
    turnover = duration(turnover_after(before))
    return f"{opening} ends at {day.clock(end)} and the room needs {turnover} to turn over"
