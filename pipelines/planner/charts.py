"""The draft and the booked day, drawn by the report's Gantt chart on the same axes."""

from collections.abc import Collection
from datetime import datetime
from functools import lru_cache

from markupsafe import Markup

from pipelines.decisions.reserved_slots import is_hold
from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay
from pipelines.pricing.comparison import PricedPlan
from pipelines.reports.canvas import clock_span
from pipelines.reports.gantt import RULER, Bar, Lane, gantt_chart, without_shared_words
from pipelines.wording.formatting import natural_order, percent

NOTE_MINUTES = 60
MOST_OVERTIME_SHOWN = 120
ROOMS_PER_RULER = 15


def room_names(day: PublishedDay, step: Step) -> list[str]:
    """The chart's rows. They stay the same from choice to choice."""
    in_use = (room for places in (step.places, day.booked) for room, _ in places.values())
    return sorted({*day.inputs.rooms, *in_use, *step.pins.closed_rooms}, key=natural_order)


def charts(
    day: PublishedDay, step: Step, plan: PricedPlan, at_fault: Collection[str]
) -> tuple[Markup, Markup]:
    """The draft's, then the booked day's."""
    rooms, closed = room_names(day, step), step.pins.closed_rooms
    first, last = _hours_shown(day, plan)
    drafted = _lanes(day, rooms, plan, closed, step, at_fault, last)
    booked = _lanes(day, rooms, day.booked_figures, (), None, (), last)
    span = day.inputs.day_start, first, last + (NOTE_MINUTES if plan.expected or closed else 10)
    return _chart(drafted, *span, True), _chart(booked, *span, False)


def _hours_shown(day: PublishedDay, plan: PricedPlan) -> tuple[int, int]:
    """The working day, with a part of every case. Whole hours, so that it holds still through most edits."""
    slots = [slot for own in (plan, day.booked_figures) for room in own.rooms for slot in room.cases]
    starts, close = [slot.start for slot in slots], max(day.inputs.day.shifts)
    end = max(slot.start + day.cases[slot.id].minutes for slot in slots) + (60 if plan.expected else 0)
    last = max(close, min(end, max(close + MOST_OVERTIME_SHOWN, max(starts) + 60)))
    return min(0, *starts) // 60 * 60, -(-last // 60) * 60


@lru_cache(maxsize=16)
def _chart(lanes: tuple[Lane, ...], day_start: datetime, first: int, last: int, is_draft: bool) -> Markup:
    description = "Rooms in your plan" if is_draft else "Rooms as booked"
    rows = list(lanes)
    if len(lanes) > ROOMS_PER_RULER:
        for index in reversed(range(0, len(lanes) - ROOMS_PER_RULER // 2, ROOMS_PER_RULER)):
            rows.insert(index, RULER)
    return gantt_chart(rows, clock_span(day_start, first, last), description, is_editable=is_draft)


def _lanes(
    day: PublishedDay,
    rooms: list[str],
    plan: PricedPlan,
    closed: Collection[str],
    step: Step | None,
    at_fault: Collection[str],
    last: int,
) -> tuple[Lane, ...]:
    """A case that runs past the last minute shown is cut there, and its label says when it ends."""
    labels = without_shared_words({case.surgeon for case in day.cases.values()})

    def bar(id_: str, room: str, start: int) -> Bar:
        case, outlook = day.cases[id_], plan.expected.cases[id_] if plan.expected else None
        end, is_moved = start + case.minutes, (room, start) != (case.room, case.start)
        is_pinned = (case.locked and id_ not in day.inputs.held) or bool(
            step and (id_ in step.pins.cases or case.surgeon in step.pins.kept_surgeons)
        )
        about, own = day.about(id_), day.details[id_]
        kind = "cancelled" if own.is_cancelled else "add-on" if id_ in day.inputs.held else ""
        kind = "hold" if is_hold(id_) else kind
        details = f"{day.title(id_)}, {case.surgeon}, {room}, {day.clock(start)} to {day.clock(end)}"
        details += "".join(f", {words}" for words in (about, kind) if words)
        details += f", booked for {day.where(day.booked[id_])}" if is_moved else ""
        details += f", likely to end at {day.clock(outlook.likely_end)}" if outlook else ""
        details += ", pinned" * is_pinned + ", breaks a rule" * (id_ in at_fault)
        return Bar(
            id_,
            start,
            min(end, last),
            labels[case.surgeon] + (f" → {day.moment(end):%H:%M}" if end > last else ""),
            details,
            is_moved,
            (min(outlook.likely_end, last), min(outlook.late_end, last)) if outlook and end < last else None,
            is_pinned,
            id_ in at_fault,
            caption=own.procedure or own.service or "held" * is_hold(id_),
            kind=kind,
        )

    staffed = {room.room: room for room in plan.rooms}

    def lane(name: str) -> Lane:
        note = "closed" if name in closed else ""
        if (room := staffed.get(name)) is None:
            return Lane(name, None, (), note)
        if plan.expected and not note:
            note = f"{percent(100 * plan.expected.rooms[name].overrun_chance)} risk"
        return Lane(name, room.shift, tuple(bar(slot.id, name, slot.start) for slot in room.cases), note)

    return tuple(map(lane, rooms))
