"""Prices any staffing of a day, valid or not, beside the day as booked. It imports only the solver."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pipelines.planning.booked_shifts import inferred_shift
from solver_core import Day, Options, Room
from solver_core.model import cost
from solver_core.model.plan import placement_of, starts_of
from solver_core.model.shifts import staff
from solver_core.model.simulation import simulate
from solver_core.model.validation import MAX_MINUTES

LATE_END_QUANTILE = 0.9


class RoomOutlook(NamedTuple):
    overtime_minutes: float
    overrun_chance: float


class CaseOutlook(NamedTuple):
    delay_minutes: float
    likely_end: int
    """The median, in minutes from the day's start."""
    late_end: int


@dataclass(frozen=True)
class Outlook:
    """What to expect when cases take their real lengths."""

    overtime_minutes: float
    delay_minutes: float
    cost: float
    """The whole expected cost, in staffed minutes."""
    rooms: dict[str, RoomOutlook]
    cases: dict[str, CaseOutlook]


@dataclass(frozen=True)
class Figures:
    rooms: tuple[Room, ...]
    staffed_minutes: int
    overtime_minutes: int
    """At booked lengths."""
    cases_moved: int
    cases_retimed: int
    disruption: float
    expected: Outlook | None
    """None under the objective `staffing`."""

    def money(self, staffed_minute_cost: float, overtime_minute_cost: float) -> float:
        """Staffing and overtime alone; the overtime is the expected one where that is known."""
        overtime = (self.expected or self).overtime_minutes
        return staffed_minute_cost * self.staffed_minutes + overtime_minute_cost * overtime


def price(day: Day, options: Options, rooms: tuple[Room, ...]) -> Figures:
    """The rooms must hold each case once. `staff` makes them from a placement."""
    placement = placement_of(rooms)
    return Figures(
        rooms=rooms,
        staffed_minutes=cost.staffed_minutes(rooms),
        overtime_minutes=_overtime(day, options, rooms),
        cases_moved=sum(placement[case.id] != (case.room, case.start) for case in day.cases),
        cases_retimed=sum(placement[case.id][1] != case.start for case in day.cases),
        disruption=cost.disruption(day, options, starts_of(rooms)),
        expected=_outlook(day, options, rooms) if options.plans_for_risk else None,
    )


def price_booked(day: Day, options: Options) -> Figures:
    placement = {case.id: (case.room or "", case.start or 0) for case in day.cases}
    # Free of the caps, each room gets its cheapest shift, so no saving comes from a shift forced on it.
    rooms = staff(replace(day, max_overtime=MAX_MINUTES, max_long_rooms=None), options, placement)
    if not cost.prices_overtime(day, options):
        short, long = min(day.shifts), max(day.shifts)
        late: Counter[str] = Counter()
        for case in day.cases:
            room, start = placement[case.id]
            late[room] += _minutes_within(start, start + case.minutes, short, long)
        rooms = tuple(replace(own, shift=int(inferred_shift(late[own.room], short, long))) for own in rooms)
    return price(day, options, rooms)


def baseline(booked: Figures, plan: Figures) -> Figures:
    """What a plan's savings count from. One that moves nothing is the booked day, so it saves exactly 0."""
    return booked if plan.cases_moved else plan


def _minutes_within(start: int, end: int, opens: int, closes: int) -> int:
    return max(0, min(end, closes) - max(start, opens))


def _overtime(day: Day, options: Options, rooms: tuple[Room, ...]) -> int:
    minutes = {case.id: case.minutes for case in day.cases}
    total = 0
    for room in rooms:
        spans = [(slot.start, slot.start + minutes[slot.id]) for slot in room.cases]
        if cost.prices_overtime(day, options):
            total += max(0, max(end for _, end in spans) - room.shift)
        else:
            total += sum(end - start - _minutes_within(start, end, 0, room.shift) for start, end in spans)
    return total


def _outlook(day: Day, options: Options, rooms: tuple[Room, ...]) -> Outlook:
    terms, run = cost.expected_terms(day, rooms), simulate(day, placement_of(rooms))
    ends = np.quantile(list(run.case_ends.values()), [0.5, LATE_END_QUANTILE], axis=1).round().astype(int)
    return Outlook(
        overtime_minutes=terms.overtime,
        delay_minutes=terms.delay,
        cost=terms.weighed(cost.expected_cost_weights(options)),
        rooms={
            own.room: RoomOutlook(run.overtime(own.room, own.shift), run.overrun_chance(own.room, own.shift))
            for own in rooms
        },
        cases={
            id_: CaseOutlook(run.delays[id_], likely, late)
            for id_, likely, late in zip(run.case_ends, *ends.tolist(), strict=True)
        },
    )
