"""The draft and the booked day, drawn by the report's Gantt chart on the same axes."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime
from functools import lru_cache

from markupsafe import Markup

from pipelines.common.clock import wall_time
from pipelines.days.record import CLOCK_STEP_MINUTES, MINUTE, DayRecord, Fixed
from pipelines.days.requests import Place
from pipelines.live.facts import live_day
from pipelines.live.outlook import Outlook
from pipelines.planner.drafts import Step
from pipelines.pricing.booked_side import as_booked_now
from pipelines.pricing.comparison import PricedPlan
from pipelines.pricing.judging import Judgement
from pipelines.reports.canvas import clock_span
from pipelines.reports.gantt import RULER, Bar, Lane, gantt_chart, without_shared_words
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import natural_order, percent

DEFAULT_GRID = 5
NOTE_MINUTES = 60
MOST_OVERTIME_SHOWN = 120
ROOMS_PER_RULER = 15

_CLASSES = dict.fromkeys(Fixed, "") | {Fixed.ADD_ON: "add-on", Fixed.RESERVED: "hold", Fixed.BEGUN: "begun"}


def grid_of(day: DayRecord) -> int:
    """The minutes that a dragged case snaps to."""
    options = day.options
    return options.grid if options.plans_for_risk and options.grid > 1 else DEFAULT_GRID


def room_names(day: DayRecord, step: Step) -> list[str]:
    """The chart's rows. They stay the same from choice to choice."""
    in_use = (room for places in (step.places, day.baseline) for room, _ in places.values())
    return sorted({*day.rooms, *in_use, *step.requests.closed_rooms}, key=natural_order)


def charts(now: Judgement, step: Step, at_fault: Collection[str]) -> tuple[Markup, Markup]:
    """The draft's, then that of the bookings as they are now."""
    day, plan = now.day, now.plan
    booked = as_booked_now(day) if now.moves else plan
    rooms, closed = room_names(day, step), step.requests.closed_rooms
    first, last = _hours_shown(day, plan, booked)
    drafted = _lanes(day, rooms, plan, closed, step, at_fault, last)
    span = day.day_start, first, last + (NOTE_MINUTES if plan.expected or closed else 10)
    return _chart(drafted, *span, True), _chart(_lanes(day, rooms, booked, (), None, (), last), *span, False)


def _hours_shown(day: DayRecord, plan: PricedPlan, booked: PricedPlan) -> tuple[int, int]:
    """The working day, with a part of every case. Whole hours, so that it holds still through most edits."""
    slots = [slot for shown in (plan, booked) for room in shown.rooms for slot in room.cases]
    hours = [own for room in day.real_rooms for own in day.rules.sessions_of(room)] or [
        (0, max(day.rules.shifts))
    ]
    starts, close = [slot.start for slot in slots], max(until for _, until in hours)
    end = max(slot.start + day.cases[slot.id].minutes for slot in slots) + (60 if plan.expected else 0)
    last = max(close, min(end, max(close + MOST_OVERTIME_SHOWN, max(starts) + 60)))
    return min(0, *starts, *(since for since, _ in hours)) // 60 * 60, -(-last // 60) * 60


@lru_cache(maxsize=16)
def _chart(lanes: tuple[Lane, ...], day_start: datetime, first: int, last: int, is_draft: bool) -> Markup:
    description = "Rooms in your plan" if is_draft else "Rooms as booked"
    rows = list(lanes)
    if len(lanes) > ROOMS_PER_RULER:
        for index in reversed(range(0, len(lanes) - ROOMS_PER_RULER // 2, ROOMS_PER_RULER)):
            rows.insert(index, RULER)
    return gantt_chart(rows, clock_span(day_start, first, last), description, is_editable=is_draft)


def _likely(day: DayRecord, plan: PricedPlan) -> tuple[dict[str, tuple[int, int]], dict[str, float]]:
    """Each case's likely and late end, and each room's chance of overrunning.

    Once today has any times on record, they are the board's, so that none lies in the past.
    """
    if plan.expected is None:
        return {}, {}
    if day.not_before is None or not any(own.actual_start or own.progress for own in day.bookings.values()):
        ends = {id_: (row.likely_end, row.late_end) for id_, row in plan.expected.cases.items()}
        return ends, {room: row.overrun_chance for room, row in plan.expected.rooms.items()}
    step_ends = day.moment(day.not_before)
    now = min(max(wall_time(day.timezone), step_ends - CLOCK_STEP_MINUTES * MINUTE), step_ends - MINUTE)
    live = replace(live_day(day, now), paid=plan.paid)
    moves = {i: at for i, at in plan.placement.items() if live.placement.get(i, at) != at}
    outlook = Outlook(live, {id_: at for id_, at in moves.items() if id_ not in live.actuals})
    finishes = {room: outlook.finish(room) for room in outlook.in_room}
    return (
        {id_: (outlook.likely(id_)[1], outlook.late_end(id_)) for id_ in outlook.cases},
        {room: finish.overrun_chance if finish else 0 for room, finish in finishes.items()},
    )


def _lanes(
    day: DayRecord,
    rooms: list[str],
    plan: PricedPlan,
    closed: Collection[str],
    step: Step | None,
    at_fault: Collection[str],
    last: int,
) -> tuple[Lane, ...]:
    """A case that runs past the last minute shown is cut there, and its label says when it ends."""
    words, labels = DayWords(day), without_shared_words(set(day.lists))
    pinned = {case.id for case in day.rules.cases if case.locked}
    pinned.update([*step.requests.cases, *day.staying(step.requests)] if step else ())
    pinned -= {id_ for id_, why in day.fixed.items() if _CLASSES[why]}

    ends, risks = _likely(day, plan)

    def bar(id_: str, room: str, start: int) -> Bar:
        case, outlook = day.cases[id_], ends.get(id_)
        end, place, fixed = start + case.minutes, Place(room, day.moment(start)), day.fixed.get(id_)
        is_moved, is_pinned = bool(step) and place != case.current, id_ in pinned
        state = "cancelled" if id_ in day.cancelled else fixed
        details = f"{words.title(id_)}, {case.surgeon}, {room}, {words.clock(start)} to {words.clock(end)}"
        details += "".join(f", {remark}" for remark in (words.about(id_), state) if remark)
        details += f", booked for {words.where(case.current)}" if is_moved else ""
        details += f", likely to end at {words.clock(outlook[0])}" if outlook else ""
        details += ", pinned" * is_pinned + ", breaks a rule" * (id_ in at_fault)
        return Bar(
            id_,
            start,
            min(end, last),
            labels[case.surgeon] + (f" → {day.moment(end):%H:%M}" if end > last else ""),
            details,
            is_moved,
            (min(outlook[0], last), min(outlook[1], last)) if outlook and end < last else None,
            is_pinned,
            id_ in at_fault,
            caption=words.procedure(id_) or words.service(id_) or "held" * (fixed is Fixed.RESERVED),
            kind="cancelled" if id_ in day.cancelled else _CLASSES[fixed] if fixed else "",
        )

    staffed = {room.room: room for room in plan.rooms}

    def lane(name: str) -> Lane:
        note, sessions = "closed" if name in closed else "", (day.sessions or {}).get(name, ())
        if (room := staffed.get(name)) is None:
            return Lane(name, None, (), note, sessions)
        if name in risks and not note:
            note = f"{percent(round(100 * risks[name], 1))} risk"
        bars = tuple(bar(slot.id, name, slot.start) for slot in room.cases)
        return Lane(name, plan.paid[name], bars, note, sessions)

    return tuple(map(lane, rooms))
