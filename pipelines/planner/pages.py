"""Draws the planner's pages. Every figure and word on them is worked out here, and none in the browser."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader

from pipelines.planner.calls import call_list
from pipelines.planner.charts import charts, room_names
from pipelines.planner.commands import OpenDay
from pipelines.planner.desk import Desk
from pipelines.planner.drafts import Step
from pipelines.planner.pin_edits import hours_in_words
from pipelines.planner.problems import problems
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import why_no_plan
from pipelines.reports.formatting import minutes_between, natural_order
from pipelines.reports.html import environment
from pipelines.reports.workbook import Cell, workbook


def fill(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    loaders = [PackageLoader("pipelines.planner"), PackageLoader("pipelines.reports")]
    templates = environment().overlay(loader=ChoiceLoader(loaders))
    templates.globals = {**templates.globals, "address": address}
    return templates


def address(page: str, hospital: str, day: date) -> str:
    return f"{page}?{urlencode({'hospital': hospital, 'date': day})}"


def day_values(desk: Desk, opened: OpenDay) -> dict[str, object]:
    day, draft, step = opened.day, opened.draft, opened.shown
    plan, placement = day.figures(step.places), day.placement(step.places)
    broken = problems(day, step, plan)
    drafted, booked = charts(day, step, plan, {id_ for problem in broken for id_ in problem.cases})
    facts, sent = day.facts, next(reversed(draft.sent.values()), None)
    is_accepted = step.has_plan_of(sent) if sent else (step.places, step.pins) == (day.accepted, day.pins)
    is_accepted &= bool(sent) or not facts.revised
    return {
        "opened": opened,
        "day": day,
        "facts": facts,
        "draft": draft,
        "step": step,
        "plan": plan,
        "before": day.compared(plan).before,
        "problems": broken,
        "drafted_chart": drafted,
        "booked_chart": booked,
        "shown_choice": next((number for number, own in day.choices.items() if own == placement), None),
        "is_accepted": is_accepted,
        "since_accepted": list(_since_accepted(day)),
        "no_plan": facts.kept_as_booked and why_no_plan(day, day.pins, facts.status, day.conflict),
        "requests": list(_requests(day, step)),
        "calls": call_list(day, step),
        "rooms": room_names(day, step),
        "surgeons": sorted(day.inputs.day.lists(), key=natural_order),
        "case_ids": _by_surgeon(day, step),
        "saver": desk.saver,
        "revision": desk.revision(opened),
        "stamp": desk.stamp(opened),
    }


def print_values(desk: Desk, opened: OpenDay) -> dict[str, object]:
    step = opened.shown
    rooms = sorted(opened.day.figures(step.places).rooms, key=lambda room: natural_order(room.room))
    return day_values(desk, opened) | {"staffed": rooms}


def moves_workbook(opened: OpenDay) -> bytes:
    day, step = opened.day, opened.shown
    answers = {call.surgeon: call.answer for call in call_list(day, step) if not call.is_open}
    rows: list[list[Cell]] = []
    for id_ in _by_surgeon(day, step):
        surgeon, old, new = day.cases[id_].surgeon, day.booked[id_], step.places[id_]
        if new != old:
            rows.append(
                [id_, surgeon, *old, *new, minutes_between(old.start, new.start), answers.get(surgeon)]
            )
    columns = ["Case", "Surgeon", "Old room", "Old start", "New room", "New start", "Minutes moved", "Answer"]
    # The sheet's name carries the warning, as the file travels without the page.
    name = "Moves (accepted)" if step.places == day.accepted else "Moves (draft)"
    return workbook(name, f"{day.date}, {day.hospital}", columns, rows)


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


def _since_accepted(day: PublishedDay) -> Iterator[str]:
    """What later extracts have done to the accepted plan."""
    for id_ in sorted(day.accepted.keys() - day.cases.keys()):
        yield f"{day.title(id_)}, at {day.where(day.accepted[id_])}, is no longer booked."
    for id_, place in day.schedule.items() if day.accepted and not day.facts.kept_as_booked else ():
        case = f"{day.title(id_)} ({day.cases[id_].surgeon})"
        if id_ not in day.accepted:
            yield f"{case} is new, and goes at {day.where(place)}."
        elif id_ in (day.facts.revised or ()):
            yield f"{case} has a new length or surgeon, and stays at {day.where(place)}."
        elif place != day.accepted[id_]:
            yield f"{case} moves from {day.where(day.accepted[id_])} to {day.where(place)}."
