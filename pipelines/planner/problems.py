"""The verifier's findings in a manager's words. The verifier alone decides what is broken."""

from dataclasses import dataclass

from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import listed, rule_in_words, sentence
from pipelines.planning.pricing import Figures
from pipelines.reports.formatting import count, duration
from solver_core.interface import Violation, violations


@dataclass(frozen=True)
class Problem:
    text: str
    cases: tuple[str, ...]


def problems(day: PublishedDay, step: Step, plan: Figures) -> list[Problem]:
    broken = violations(day.pinned_day(step.pins, step.places), plan.rooms, day.inputs.options)
    found = {sentence(_in_words(day, step, own)): own.cases for own in broken}
    return [Problem(text, cases) for text, cases in found.items()]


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
