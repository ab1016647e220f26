"""Draws the planner's pages. Every figure and word on them is worked out here, and none in the browser."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader

from pipelines.decisions.reserved_slots import is_hold, read_holds
from pipelines.planner.advice import advice
from pipelines.planner.calls import call_list
from pipelines.planner.charts import charts, room_names
from pipelines.planner.commands import OpenDay
from pipelines.planner.drafts import Step
from pipelines.planner.open_days import OpenDays
from pipelines.planner.pin_edits import hours_in_words
from pipelines.planner.problems import Problem, booked_clashes, in_the_way_of_add_ons, review
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import why_no_plan
from pipelines.reports.html import environment
from pipelines.reports.workbook import Cell, workbook
from pipelines.wording.formatting import minutes_between, natural_order


def fill(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    loaders = [PackageLoader("pipelines.planner"), PackageLoader("pipelines.reports")]
    templates = environment().overlay(loader=ChoiceLoader(loaders))
    templates.globals = {**templates.globals, "address": address, "is_hold": is_hold}
    return templates


def address(page: str, hospital: str, day: date) -> str:
    return f"{page}?{urlencode({'hospital': hospital, 'date': day})}"


def day_values(days: OpenDays, opened: OpenDay) -> dict[str, object]:
    day, draft, step = opened.day, opened.draft, opened.shown.step
    now = review(day, step)
    # A plan that moves nothing is the booked day, and has its figures.
    plan = now.plan if now.plan.asks.moved else day.booked_figures
    drafted, booked = charts(day, step, plan, {id_ for problem in now.problems for id_ in problem.cases})
    facts, sent = day.facts, next(reversed(draft.sent.values()), None)
    is_accepted = step.has_plan_of(sent) if sent else (step.places, step.pins) == (day.accepted, day.pins)
    is_accepted &= bool(sent) or not facts.revised
    clashes = booked_clashes(day, step, now)
    groups = call_list(day, step, day.proposals(now.plan))
    late_clashes, late = (
        _late_clashes(day),
        day.cases.keys() - day.accepted.keys() if day.accepted else day.inputs.held,
    )
    at_odds = {id_ for problem in (*late_clashes, *clashes) for id_ in problem.cases if not is_hold(id_)}
    return {
        "opened": opened,
        "day": day,
        "facts": facts,
        "draft": draft,
        "step": step,
        "plan": plan,
        "before": day.booked_figures,
        "problems": now.problems,
        "clashes": clashes,
        "add_on_clashes": [own for own in clashes if day.inputs.held.intersection(own.cases)],
        "can_mend_add_ons": bool(in_the_way_of_add_ons(day, step)),
        "hides_urgent_cases": any(
            own.is_urgent and not own.is_cancelled and id_ not in day.cases
            for id_, own in day.details.items()
        ),
        "drafted_chart": drafted,
        "booked_chart": booked,
        "advice": advice(day, opened.shown),
        "is_accepted": is_accepted,
        "since_accepted": list(_since_accepted(day, late_clashes)),
        "late_cases": sorted(at_odds & late),
        "holds": [own for own in read_holds(days.folder) if own.id in day.cases],
        "no_plan": facts.kept_as_booked and why_no_plan(day, day.pins, facts.status, day.conflict),
        "requests": list(_requests(day, step)),
        "call_groups": groups,
        "calls": [call for group in groups for call in group.calls],
        "has_usual_rooms": any(case.usual_rooms is not None for case in day.cases.values()),
        "rooms": room_names(day, step),
        "surgeons": sorted(day.lists, key=natural_order),
        "case_ids": _by_surgeon(day, step),
        "watcher": days.watcher,
        "revision": days.revision(opened),
        "stamp": days.stamp(opened),
    }


def print_values(days: OpenDays, opened: OpenDay) -> dict[str, object]:
    day = opened.day
    rooms = sorted(review(day, opened.shown.step).plan.rooms, key=lambda room: natural_order(room.room))
    sheets = [(room, [slot for slot in room.cases if slot.id not in day.cancelled]) for room in rooms]
    return day_values(days, opened) | {"sheets": [(room, slots) for room, slots in sheets if slots]}


def moves_workbook(opened: OpenDay) -> bytes:
    day, step = opened.day, opened.shown.step
    rows: list[list[Cell]] = []
    for id_ in _by_surgeon(day, step):
        surgeon, old, new, about = day.cases[id_].surgeon, day.booked[id_], step.places[id_], day.details[id_]
        if new != old and id_ not in day.cancelled:
            answer = "agreed" if step.agreed.get(surgeon, {}).get(id_) == new else None
            minutes = minutes_between(old.start, new.start)
            rows.append([id_, surgeon, *old, *new, minutes, answer, about.procedure, about.service])
    columns = ["Case", "Surgeon", "Old room", "Old start", "New room", "New start", "Minutes moved", "Answer"]
    # The sheet's name carries the warning, as the file travels without the page.
    name = "Moves (accepted)" if step.places == day.accepted else "Moves (draft)"
    return workbook(name, f"{day.date}, {day.hospital}", [*columns, "Procedure", "Service"], rows)


def _by_surgeon(day: PublishedDay, step: Step) -> list[str]:
    return sorted(day.cases, key=lambda id_: (natural_order(day.cases[id_].surgeon), step.places[id_].start))


def _requests(day: PublishedDay, step: Step) -> Iterator[tuple[str, dict[str, object]]]:
    """Each pin in words, with the edit that removes it."""
    pins = step.pins
    for name in sorted(pins.kept_surgeons):
        yield f"{name} stays as booked", {"action": "keep", "surgeon": name, "on": False}
    for name, hours in sorted(pins.hours.items()):
        yield f"{name} works only {hours_in_words(hours)}", {"action": "hours", "surgeon": name}
    for room in sorted(pins.closed_rooms):
        yield f"{room} is closed", {"action": "close", "room": room, "on": False}
    for id_, place in sorted(pins.cases.items()):
        yield (
            f"{day.title(id_)} ({day.cases[id_].surgeon}) stays at {day.where(place)}",
            {"action": "pin", "case": id_},
        )


def _late_clashes(day: PublishedDay) -> list[Problem]:
    """What goes wrong if the accepted plan stands, and the cases that came since stay as booked."""
    if not day.accepted or not (added := day.cases.keys() - day.accepted.keys()):
        return []
    places = {id_: day.accepted.get(id_, place) for id_, place in day.booked.items()}
    problems = review(day, Step(label="", places=places, pins=day.pins)).problems
    return [problem for problem in problems if added.intersection(problem.cases)]


def _since_accepted(day: PublishedDay, late_clashes: list[Problem]) -> Iterator[str]:
    """What later extracts have done to the accepted plan, and the clashes that made them do it."""
    if not day.accepted or day.facts.kept_as_booked:
        return
    for id_ in (id_ for id_ in day.schedule if id_ not in day.accepted):
        what = "is" if is_hold(id_) else "is an add-on," if id_ in day.inputs.held else "is new, and goes"
        yield f"{day.title(id_)} ({day.cases[id_].surgeon}) {what} at {day.where(day.schedule[id_])}."
    yield from (f"That clashed with the accepted plan: {problem.text}" for problem in late_clashes)
    for id_, place in day.schedule.items():
        case = f"{day.title(id_)} ({day.cases[id_].surgeon})"
        if id_ in (day.facts.revised or ()):
            yield f"{case} has a new length or surgeon, and stays at {day.where(place)}."
        elif place != day.accepted.get(id_, place):
            yield f"{case} moves from {day.where(day.accepted[id_])} to {day.where(place)}."
    for id_ in sorted(day.accepted.keys() - day.cases.keys()):
        was = "held" if is_hold(id_) else "booked"
        yield f"{day.title(id_)}, at {day.where(day.accepted[id_])}, is no longer {was}."
