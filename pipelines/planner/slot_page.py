"""The page "Find a slot": its question, its slots on their charts, and holding one."""

import secrets
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Annotated, Any, NamedTuple

from markupsafe import Markup
from pydantic import BaseModel, BeforeValidator, Field, NaiveDatetime

from pipelines.common import clock
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.days.record import MINUTE
from pipelines.days.requests import Place
from pipelines.days.reserved import ID_PREFIX, ReservedSlot, booking_elsewhere, is_reserved
from pipelines.decisions.reserved_slots import reserve
from pipelines.decisions.submissions import RefusedError
from pipelines.intake.common.names import name_key
from pipelines.planner.drafts import drafted_requests
from pipelines.reports.canvas import clock_span
from pipelines.reports.gantt import Bar, Lane, gantt_chart
from pipelines.slots.alternatives import alternatives
from pipelines.slots.new_case import NewCase
from pipelines.slots.offer import Offer
from pipelines.slots.open_time import Stay
from pipelines.slots.read_days import read_days
from pipelines.slots.reasons import why_no_slot
from pipelines.slots.schedule import Schedule, open_schedule
from pipelines.slots.search import best_slots, is_free
from pipelines.wording.formatting import natural_order, short_date

MOST_HOURS_HELD = 7 * 24
MAY_BE_BLANK = BeforeValidator(lambda value: value or None)


class Question(BaseModel):
    hospital: str
    surgeon: str = ""
    minutes: Annotated[int | None, MAY_BE_BLANK] = None
    procedure: str = ""
    service: str = ""
    first: Annotated[date | None, MAY_BE_BLANK] = None
    last: Annotated[date | None, MAY_BE_BLANK] = None
    case: str = ""
    """A booked case that needs another place. It stands in for the surgeon and the length."""


class HoldOrder(Question):
    first: date
    room: str
    start: NaiveDatetime
    hours: int = Field(ge=1, le=MOST_HOURS_HELD)


class ReleaseOrder(BaseModel):
    hold: str


class _Hold(NamedTuple):
    slot: ReservedSlot
    booking: str | None = None
    """The case that it has given way to."""
    taken_by: str | None = None
    """That case's surgeon, if it is another."""
    elsewhere: tuple[str, Place] | None = None


def slot_values(folder: DataFolder, asked: Question) -> dict[str, Any]:
    with open_schedule(folder, asked.hospital, asked.first, asked.last) as schedule:
        values = {"asked": asked, "schedule": schedule, "holds": list(_holds(schedule)), "offers": []}
        values["most_hours"] = MOST_HOURS_HELD
        if not (asked.surgeon or asked.case):
            return values
        if asked.first and asked.last and asked.first > asked.last:
            first, last = short_date(asked.first), short_date(asked.last)
            return values | {"fault": f"The dates are the wrong way round: {first} is after {last}."}
        try:
            case = _case(schedule, asked)
        except UsageError as error:
            return values | {"fault": str(error)}
        open_times = read_days(schedule, [case], drafted_requests)
        offers = [(offer, _chart(offer)) for offer in best_slots(open_times, case)]
        why = "" if offers else why_no_slot(open_times, case)
        instead = "" if offers else alternatives(schedule, open_times, case, drafted_requests)
    return values | {"case": case, "offers": offers, "why": why, "instead": instead}


def hold_slot(folder: DataFolder, order: HoldOrder, user: str | None) -> None:
    """The slot is checked again, as the page may be old. Raises RefusedError or UsageError."""
    with open_schedule(folder, order.hospital, order.first, order.first) as schedule:
        case = _case(schedule, order)
        if order.start <= schedule.now:
            raise RefusedError("That slot is in the past, so it cannot be held.")
        if not any(
            is_free(day, Stay(day.wanted[case.id], order.room, (order.start - day.day_start) // MINUTE))
            for day in read_days(schedule, [case], drafted_requests)
        ):
            raise RefusedError("That slot is no longer free. Search again.")
        query = """SELECT case_id, surgery_date, surgeon, room, scheduled_start FROM cases
                   WHERE hospital = ? AND surgery_date >= ?"""
        booked = schedule.warehouse.execute(query, [schedule.hospital, schedule.now.date()]).fetchall()
    hold = ReservedSlot(
        id=f"{ID_PREFIX}{order.start:%Y%m%d-%H%M}-{secrets.token_hex(3)}",
        hospital=schedule.hospital,
        surgery_date=order.first,
        surgeon=case.surgeon,
        service=case.service,
        minutes=case.minutes,
        place=Place(order.room, order.start),
        lapses_at=min(
            clock.now() + timedelta(hours=order.hours),
            clock.moment_of(schedule.settings.timezone, order.start),
        ),
        by=user or "",
        known=frozenset(id_ for id_, day, *_ in booked if day == order.first),
        moves=next(((id_, Place(*place)) for id_, _, _, *place in booked if id_ == order.case), None),
        surgeons_cases=frozenset(id_ for id_, _, surgeon, *_ in booked if surgeon == case.surgeon),
    )
    reserve(folder, hold)


def _case(schedule: Schedule, asked: Question) -> NewCase:
    if asked.case:
        return schedule.casebook.booked_case(asked.case)
    return schedule.casebook.one_case(asked.surgeon, asked.minutes, asked.procedure, asked.service)


def _holds(schedule: Schedule) -> Iterator[_Hold]:
    """Those of today and later."""
    warehouse, today, bookings = schedule.warehouse, schedule.now.date(), schedule.bookings_of_slots
    query = "SELECT surgeon FROM cases WHERE hospital = ? AND surgery_date = ? AND case_id = ?"
    for slot in (slot for slot in schedule.reserved if slot.surgery_date >= today):
        if booking := bookings.get(slot.id):
            [(surgeon,), *_] = warehouse.execute(
                query, [slot.hospital, slot.surgery_date, booking]
            ).fetchall()
            is_own = name_key(surgeon) == name_key(slot.surgeon) or (slot.moves and slot.moves[0] == booking)
            yield _Hold(slot, booking, taken_by=None if is_own else surgeon)
        else:
            yield _Hold(slot, elsewhere=booking_elsewhere(warehouse, slot, today, bookings.values()))


def _chart(offer: Offer) -> Markup:
    open_time, slot = offer.open_time, offer.stay
    paid = open_time.paid_with(slot, offer.shift)
    first = min(0, slot.start)
    last = max(slot.end, *(until for room in open_time.rooms for _, until in paid.get(room, ()))) + 60

    def bar(stay: Stay) -> Bar:
        surgeon, is_held = stay.case.surgeon, is_reserved(stay.case.id)
        label = "This slot" if stay is slot else f"Held: {surgeon}" if is_held else surgeon
        details = f"{label}, {open_time.moment(stay.start):%H:%M} to {open_time.moment(stay.end):%H:%M}"
        kind = "slot" if stay is slot else "hold" if is_held else "own" * (surgeon == slot.case.surgeon)
        return Bar(stay.case.id, max(stay.start, first), min(stay.end, last), label, details, kind=kind)

    shown = [stay for stay in (*open_time.stays, slot) if stay.end > first and stay.start < last]
    lanes = [
        Lane(
            room, paid[room], [bar(s) for s in shown if s.room == room], "", open_time.sessions.get(room, ())
        )
        for room in sorted(paid, key=natural_order)
    ]
    return gantt_chart(
        lanes, clock_span(open_time.day_start, first, last), f"Rooms on {short_date(open_time.date)}"
    )
