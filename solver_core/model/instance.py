"""A day in the form that bounds, searches and the CP-SAT model all work from."""

import math
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver_core.model.bookings import tolerated_bookings
from solver_core.model.cost import (
    exact_ratio,
    overtime_minutes,
    plain_number,
    staffed_minutes,
)
from solver_core.model.day import Day, in_booked_order
from solver_core.model.jobs import Job, SurgeonList, least_room_time, surgeon_list
from solver_core.model.options import DEFAULT_OPTIONS, Options, prices_overtime
from solver_core.model.plan import Room
from solver_core.model.resources import Resource, scarce_resources


class Mix(NamedTuple):
    """How many rooms work each shift, overlong lists' own apart. With one shift, all count as long."""

    shorts: int
    longs: int


class Block(NamedTuple):
    """Kept cases hold a room from `start` to `end`, and their turnover holds it until `free`."""

    start: int
    end: int
    free: int


class Instance:
    """Cases are numbered list by list, each list in booked order.

    The arrays are those of the base model. A case's `size` is its minutes plus the day's turnover, and a
    room's capacity is its shift plus one turnover, so cases fit in a room exactly when their sizes do. The
    rules are worked out on first use. Staffing is counted in whole units, so that it is compared exactly.
    """

    def __init__(self, day: Day, options: Options = DEFAULT_OPTIONS) -> None:
        self.day, self.options = day, options
        self._lists = [in_booked_order(own) for own in day.lists().values()]
        self.cases = [case for own in self._lists for case in own]
        self.short, self.long, self.turnover = int(min(day.shifts)), int(max(day.shifts)), int(day.turnover)
        self.minutes = np.array([case.minutes for case in self.cases], dtype=np.int64)
        self.size = self.minutes + self.turnover
        self.surgeon = np.array([n for n, own in enumerate(self._lists) for _ in own], dtype=np.int64)
        self.first_case = np.array([0, *accumulate(map(len, self._lists))], dtype=np.int64)
        """Surgeon `s` has the cases from `first_case[s]` up to `first_case[s + 1]`."""
        self.list_minutes = np.add.reduceat(self.minutes, self.first_case[:-1])
        self.max_long_rooms = day.max_long_rooms if self.short < self.long else None
        self.overtime_units, self.staffed_units = (
            exact_ratio(options.overtime_ratio).as_integer_ratio()
            if prices_overtime(day, options)
            else (0, 1)
        )

    def staffed(self, mix: Mix) -> int:
        return mix.shorts * self.short + mix.longs * self.long

    def capacities(self, mix: Mix) -> NDArray[np.int64]:
        """Each room's capacity, long rooms first."""
        long, short = self.long + self.turnover, self.short + self.turnover
        return np.array([long] * mix.longs + [short] * mix.shorts, dtype=np.int64)

    def mix_of(self, rooms: tuple[Room, ...]) -> Mix:
        shared = {job.case.id for job in self.shared}
        shifts = [room.shift for room in rooms if any(slot.id in shared for slot in room.cases)]
        return Mix(len(shifts) - shifts.count(self.long), shifts.count(self.long))

    def units(self, staffed: int, overtime: int = 0) -> int:
        return self.staffed_units * staffed + self.overtime_units * overtime

    def units_of(self, rooms: tuple[Room, ...]) -> int:
        return self.units(staffed_minutes(rooms), self.overtime_units and overtime_minutes(self.day, rooms))

    def in_minutes(self, units: float) -> float:
        return units if units == math.inf else plain_number(Fraction(units) / self.staffed_units)

    @cached_property
    def splits_list(self) -> NDArray[np.bool_]:
        """For each surgeon, whether the list with its turnovers is too long for any one room."""
        return np.add.reduceat(self.size, self.first_case[:-1]) > self.long + self.turnover

    @cached_property
    def horizon(self) -> int:
        """A minute by which some plan ends, if any exists when overtime has no cap."""
        given = [self.day.not_before or 0, *(rules.earliest or 0 for rules in self.day.surgeons.values())]
        given += [minute or 0 for case in self.cases for minute in (case.start, case.pinned_start)]
        lengths = (c.minutes + self.day.turnover_after(c) + (c.recovery_minutes or 0) for c in self.cases)
        return max(self.long, *given) + sum(lengths) + len(self.cases) * self.options.grid

    @cached_property
    def max_overtime(self) -> int:
        if self.day.max_overtime is None:
            return self.horizon if self.options.plans_for_risk else 0
        return self.day.max_overtime

    @cached_property
    def has_uncapped_rooms(self) -> bool:
        """Under `expected_cost`, a room that ends with an overlong list's case has no cap on overtime."""
        return self.options.plans_for_risk and bool((self.list_minutes > self.long).any())

    @cached_property
    def lists(self) -> list[SurgeonList]:
        close = self.long + max(self.max_overtime, self.has_uncapped_rooms and self.horizon)
        tolerated = tolerated_bookings(self.day)
        return [surgeon_list(self.day, self.options, own, close, tolerated) for own in self._lists]

    @cached_property
    def jobs(self) -> list[Job]:
        return [job for own in self.lists for job in own.jobs]

    @cached_property
    def shared(self) -> list[Job]:
        """The jobs whose rooms others may use too."""
        return [job for job in self.jobs if not job.alone]

    @cached_property
    def alone(self) -> list[SurgeonList]:
        return [own for own in self.lists if own.alone]

    @cached_property
    def kept(self) -> dict[str, list[Job]]:
        """The kept jobs of each room that has any, in order of start."""
        rooms: dict[str, list[Job]] = {}
        for job in sorted((job for job in self.jobs if job.kept), key=lambda job: job.earliest):
            rooms.setdefault(str(job.case.room), []).append(job)
        return rooms

    @cached_property
    def tolerated(self) -> dict[str, list[Job]]:
        """The tolerated jobs of each room in which any is booked."""
        rooms: dict[str, list[Job]] = {}
        for job in self.jobs:
            if job.tolerated:
                rooms.setdefault(str(job.case.room), []).append(job)
        return rooms

    @cached_property
    def weighs_overtime(self) -> bool:
        """Whether plans with the same rooms can differ in cost."""
        return bool(self.overtime_units and (self.max_overtime or self.tolerated))

    def tolerated_overtime(self, room: str) -> int:
        """The most overtime that the room's tolerated cases can cause by staying."""
        cases = [job.case for job in self.tolerated.get(room, ())]
        early = max([0, *(-(case.start or 0) for case in cases)])
        return early + max([0, *((case.start or 0) + case.minutes - self.short for case in cases)])

    @cached_property
    def resources(self) -> list[Resource]:
        return scarce_resources(self.day, self.cases)

    @cached_property
    def fixed_units(self) -> int:
        """What overlong lists' own rooms and kept lists' early starts cost in any plan."""
        overtime = sum(least_room_time(own.jobs, own.ordered) - self.long for own in self.alone)
        overtime += sum(max(0, -jobs[0].earliest) for jobs in self.kept.values())
        return self.units(self.long * len(self.alone), overtime)

    def kept_end(self, room: str) -> int:
        return max(job.earliest + job.case.minutes for job in self.kept[room])

    def kept_blocks(self, room: str) -> list[Block]:
        """When kept cases hold the room, with overlapping stretches merged."""
        blocks: list[Block] = []
        for job in self.kept.get(room, ()):
            block = Block(job.earliest, job.earliest + job.case.minutes, job.earliest + job.size)
            if blocks and block.start < blocks[-1].free:
                earlier = blocks.pop()
                block = Block(earlier.start, max(earlier.end, block.end), max(earlier.free, block.free))
            blocks.append(block)
        return blocks

    def least_shift(self, room: str) -> int:
        """The shortest shift that the room's kept cases allow; 0 if it has none."""
        if room not in self.kept:
            return 0
        late = self.kept_end(room) > self.short + self.max_overtime
        return self.long if late and not self.options.plans_for_risk else self.short

    def plainly_infeasible(self) -> bool:
        """Whether some case or list has no place even on an otherwise empty day."""
        if any(job.earliest > job.latest or job.rooms == set() for job in self.jobs):
            return True
        for own in self.lists:
            if own.kept:
                least = own.booked_spread or 0
            else:
                in_turn = own.one_room and not own.has_tolerated
                least = least_room_time(own.jobs, own.ordered) if in_turn else own.least_spread
                opens = min(job.earliest for job in own.jobs)
                if least > max(job.latest + job.case.minutes for job in own.jobs) - opens:
                    return True
            if own.max_spread is not None and least > own.max_spread:
                return True
        return any(resource.capacity == 0 for resource in self.resources)
