"""Draws the planner's pages. Every figure and word on them is worked out here, and none in the browser."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import NamedTuple
from urllib.parse import urlencode

from jinja2 import ChoiceLoader, Environment, PackageLoader

from pipelines.common.clock import wall_time
from pipelines.days.record import DayRecord, Fixed, Stage
from pipelines.days.requests import Place, Places
from pipelines.days.reserved import is_reserved
from pipelines.days.sessions import session_at
from pipelines.decisions.reserved_slots import reserved_slots
from pipelines.planner.advice import advice
from pipelines.planner.calls import call_list
from pipelines.planner.changes import late_clashes, since_accepted
from pipelines.planner.charts import charts, grid_of, room_names
from pipelines.planner.open_days import OpenDay, OpenDays
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import Judgement, in_the_way_of
from pipelines.reports.html import environment
from pipelines.solving.solve_day import Fallback
from pipelines.wording.advice import why_left_alone
from pipelines.wording.cases import DayWords, hours_in_words
from pipelines.wording.formatting import count, listed, natural_order, short_date
from pipelines.wording.problems import in_words
from pipelines.wording.rules import why_no_plan


class Entry(NamedTuple):
    """A move of the accepted plan, for the booking office to enter."""

    case_id: str
    wanted: Place
    is_entered: bool


def fill(template: str, **values: object) -> str:
    return _templates().get_template(template).render(values)


@cache
def _templates() -> Environment:
    loaders = [PackageLoader("pipelines.planner"), PackageLoader("pipelines.reports")]
    templates = environment().overlay(loader=ChoiceLoader(loaders))
    functions = address, is_reserved, wall_time, why_left_alone
    templates.globals = {**templates.globals, **{function.__name__: function for function in functions}}
    return templates


def address(page: str, hospital: str, day: date) -> str:
    return f"{page}?{urlencode({'hospital': hospital, 'date': day})}"


def day_values(days: OpenDays, opened: OpenDay) -> dict[str, object]:
    slots = [slot for slot in reserved_slots(days.folder) if slot.id in opened.work.day.cases]
    extra = {"opened": opened, "facts": opened.facts, "holds": slots, "watcher": days.watcher}
    return work_values(opened.work) | extra | {"stamp": days.stamp(opened), "status": _status(opened)}


def work_values(work: WorkedDay) -> dict[str, object]:
    """All that the pages say of the day itself."""
    day, published, step, now = work.day, work.published, work.in_force, work.judged()
    problems, clashes, groups = in_words(now, now.problems), in_words(now, now.clashes), call_list(work, now)
    drafted, booked = charts(now, step, {id_ for problem in problems for id_ in problem.cases})
    late = day.changed_since_accepted - day.acceptance.cases.keys() if day.acceptance else day.add_ons
    at_odds = {id_ for problem in (*late_clashes(day), *clashes) for id_ in problem.cases}
    solution, booked_rooms = published.solution, {room for room, _ in day.baseline.values()}
    return {
        "work": work,
        "day": day,
        "words": DayWords(day),
        "draft": work.draft,
        "step": step,
        "now": now,
        "plan": now.plan,
        "before": now.comparison.before,
        "problems": problems,
        "clashes": clashes,
        "add_on_clashes": [clash for clash in clashes if day.add_ons.intersection(clash.cases)],
        "can_mend_add_ons": bool(in_the_way_of(day, now.places, now.requests, day.add_ons)),
        "warnings": [*_past_limits(now), *_warnings(work, now.places)],
        "freed_rooms": sorted(booked_rooms - {room for room, _ in now.places.values()}, key=natural_order),
        "drafted_chart": drafted,
        "booked_chart": booked,
        "grid": grid_of(day),
        "advice": advice(work),
        "is_accepted": work.is_accepted,
        "since_accepted": list(since_accepted(day, published.advice.places)),
        "entries": _entries(day, published.advice.places) if day.acceptance else [],
        "late_cases": sorted(
            id_ for id_ in at_odds & late if not is_reserved(id_) and id_ not in _begun(day)
        ),
        "no_plan": not solution.choices
        and published.is_current
        and why_no_plan(day, day.requests, solution.status, solution.conflict),
        "requests": list(_requests(work)),
        "call_groups": groups,
        "calls": [call for group in groups for call in group.calls],
        "has_usual_rooms": any(case.usual_rooms is not None for case in day.rules.cases),
        "rooms": room_names(day, step),
        "surgeons": sorted(day.lists, key=natural_order),
        "case_ids": by_surgeon(day, now.places),
    }


def _status(opened: OpenDay) -> str:
    work, problems = opened.work, opened.work.judged().problems
    if problems:
        return f"Draft with {count(len(problems), 'broken rule')}"
    if not work.is_accepted:
        return "Draft, not accepted"
    if opened.waiting or not (accepted := work.day.acceptance):
        return "Accepted, but not saved yet"
    by = f" by {accepted.by}" if accepted.by else ""
    return f"Accepted{by} at {accepted.at:%H:%M} on {short_date(accepted.at)}"


def by_surgeon(day: DayRecord, places: Places) -> list[str]:
    return sorted(places, key=lambda id_: (natural_order(day.cases[id_].surgeon), places[id_].start))


def _begun(day: DayRecord) -> set[str]:
    limit = day.not_before
    return {id_ for id_, (_, start) in day.current.items() if limit is not None and day.minute(start) < limit}


def _entries(day: DayRecord, plan: Places) -> list[Entry]:
    return [
        Entry(id_, place, place == day.booked_now[id_])
        for id_, place in sorted(plan.items(), key=lambda placed: placed[1].start)
        if (place != day.baseline[id_] or place != day.booked_now[id_])
        and id_ not in day.cancelled
        and day.cases[id_].fixed is not Fixed.REBOOKED
    ]


def _past_limits(plan: Judgement) -> Iterator[str]:
    opening, day = "This goes beyond what orsched would propose.", plan.day
    yield from (f"{opening} {problem.text}" for problem in in_words(plan, plan.past_limits))
    for proposal in plan.proposals if (most := day.rules.max_proposal_surgeons) else ():
        surgeons = sorted({day.cases[id_].surgeon for id_ in proposal.cases}, key=natural_order)
        if most and len(surgeons) > most:
            yield f"The moves of {listed(surgeons)} need each other, past the limit of {most} surgeons."


def _on_sessions(day: DayRecord, places: Places) -> Iterator[str]:
    guests: dict[tuple[str, str], list[str]] = {}
    for id_, (room, start) in places.items():
        if day.fixed.get(id_) is Fixed.RESERVED and not session_at(day.sessions, room, day.minute(start)):
            where = DayWords(day).where(places[id_])
            yield f"The slot held for {day.cases[id_].surgeon} at {where} is in no session of the rota."
        elif places[id_] != day.current[id_] and (owner := day.others_session(id_, places[id_])):
            guests.setdefault((owner, room), []).append(day.cases[id_].surgeon)
    if guests:
        moves = (
            f"{listed(sorted(set(own)))} into that of {owner} in {room}"
            for (owner, room), own in guests.items()
        )
        yield f"The plan uses other owners' sessions. It moves {'; '.join(sorted(moves))}."


def _warnings(work: WorkedDay, places: Places) -> Iterator[str]:
    """What is worth knowing about the day, on the screen and on paper."""
    day, words = work.day, DayWords(work.day)
    if day.not_before is not None:
        yield (
            f"This day is under way. A case that has begun, or is booked to start before "
            f"{words.clock(day.not_before)}, stays where it is. Nothing else is planned before then."
        )
    if day.sessions is not None:
        in_use = {room for id_, (room, _) in places.items() if id_ not in day.add_ons}
        if closed := sorted(in_use - day.sessions.keys(), key=natural_order):
            has_no_room = work.published.solution.fallback is Fallback.CLOSED_ROOMS
            why = ", as the open rooms cannot hold them" if has_no_room else ""
            yield f"The rota has no session in {listed(closed)}, but cases stay there{why}."
        yield from _on_sessions(day, places)
    left_out = (
        b for b in day.bookings.values() if b.is_urgent and b.status == "booked" and b.id not in day.cases
    )
    if any(left_out) and day.stage in (Stage.PAST, Stage.CARRIED_OUT):
        yield "This day is past, so its urgent cases are not shown."


def _requests(work: WorkedDay) -> Iterator[tuple[str, dict[str, object] | None]]:
    """Each request in words, with the edit that removes it. One that follows from a refusal has none."""
    day, words, requests = work.day, DayWords(work.day), work.in_force.requests
    refused = {name for name, answer in work.answers.items() if answer.is_binding_refusal}

    def unless_refused(surgeon: str, /, **edit: object) -> dict[str, object] | None:
        return None if surgeon in refused else edit | {"on": False}

    for name in sorted(requests.kept_surgeons):
        yield f"{name} stays as booked", unless_refused(name, action="keep", surgeon=name)
    for name, hours in sorted(requests.hours.items()):
        yield f"{name} works only {hours_in_words(hours)}", {"action": "hours", "surgeon": name}
    for room in sorted(requests.closed_rooms):
        yield f"{room} is closed", {"action": "close", "room": room, "on": False}
    kept = set(requests.kept_cases)
    for heading, places in work.step.declined:
        if ids := sorted(kept.intersection(places)):
            kept.difference_update(ids)
            yield f"Declined: {heading.removesuffix('.')}", {"action": "decline", "case": ids[0], "on": False}
    for id_, place in sorted({**requests.cases, **{id_: day.current[id_] for id_ in kept}}.items()):
        edit = unless_refused(day.cases[id_].surgeon, action="decline" if id_ in kept else "pin", case=id_)
        yield f"{words.subject(id_)} stays at {words.where(place)}", edit
