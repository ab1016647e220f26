"""The draft and the booked day, drawn by the report's Gantt chart on the same axes."""

from collections.abc import Collection
from datetime import datetime
from functools import lru_cache

from markupsafe import Markup

from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay
from pipelines.planning.pricing import Figures
from pipelines.reports.canvas import clock_span
from pipelines.reports.formatting import natural_order, percent
from pipelines.reports.gantt import RULER, Bar, Lane, gantt_chart, without_shared_words
from solver_core.interface import known_rooms

NOTE_MINUTES = 60
ROOMS_PER_RULER = 15


def room_names(day: PublishedDay, step: Step) -> list[str]:
    """The chart's rows. They stay the same from choice to choice."""
    in_use = (
        room for places in (step.places, day.booked, *day.choices.values()) for room, _ in places.values()
    )
    return sorted({*known_rooms(day.inputs.day), *in_use, *step.pins.closed_rooms}, key=natural_order)


def charts(day: PublishedDay, step: Step, plan: Figures, at_fault: Collection[str]) -> tuple[Markup, Markup]:
    """The draft's, then the booked day's."""
    rooms, closed = room_names(day, step), step.pins.closed_rooms
    drafted = _lanes(day, rooms, plan, closed, step, at_fault)
    booked = _lanes(day, rooms, day.booked_figures, (), None, ())
    bars = [bar for lane in (*drafted, *booked) for bar in lane.bars]
    ends = (max([bar.end, *(bar.likely_ends or ())]) for bar in bars)
    last = max(*day.inputs.day.shifts, *ends) + (NOTE_MINUTES if plan.expected or closed else 10)
    # Whole hours, so that the axis holds still through most edits.
    span = day.inputs.day_start, min(0, *(bar.start for bar in bars)) // 60 * 60, -(-last // 60) * 60
    return _chart(drafted, *span, True), _chart(booked, *span, False)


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
    plan: Figures,
    closed: Collection[str],
    step: Step | None,
    at_fault: Collection[str],
) -> tuple[Lane, ...]:
    labels = without_shared_words({case.surgeon for case in day.cases.values()})

    def bar(id_: str, room: str, start: int) -> Bar:
        case, outlook = day.cases[id_], plan.expected.cases[id_] if plan.expected else None
        end, is_moved = start + case.minutes, (room, start) != (case.room, case.start)
        is_pinned = case.locked or bool(
            step and (id_ in step.pins.cases or case.surgeon in step.pins.kept_surgeons)
        )
        details = f"{day.title(id_)}, {case.surgeon}, {room}, {day.clock(start)} to {day.clock(end)}"
        details += f", booked for {day.where(day.booked[id_])}" if is_moved else ""
        details += f", likely to end at {day.clock(outlook.likely_end)}" if outlook else ""
        details += ", pinned" * is_pinned + ", breaks a rule" * (id_ in at_fault)
        ends = (outlook.likely_end, outlook.late_end) if outlook else None
        return Bar(id_, start, end, labels[case.surgeon], details, is_moved, ends, is_pinned, id_ in at_fault)

    staffed = {room.room: room for room in plan.rooms}

    def lane(name: str) -> Lane:
        note = "closed" if name in closed else ""
        if (room := staffed.get(name)) is None:
            return Lane(name, None, (), note)
        if plan.expected and not note:
            note = f"{percent(100 * plan.expected.rooms[name].overrun_chance)} risk"
        return Lane(name, room.shift, tuple(bar(slot.id, name, slot.start) for slot in room.cases), note)

    return tuple(map(lane, rooms))
