"""A day with its rules boiled down to windows, sets of rooms and caps, which is all that a search needs."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from solver_core.model.cost import booked_spread, exact_ratio, overtime_minutes, plain_number, staffed_minutes
from solver_core.model.day import HALF_DAY_MINUTES, Case, Day, SurgeonRules, in_booked_order
from solver_core.model.naming import allowed_rooms
from solver_core.model.options import Options
from solver_core.model.plan import Room


@dataclass(slots=True)
class Job:
    """A case, the first and last minute at which it may start, and the rooms that it may use (None: any)."""

    case: Case
    turnover: int
    earliest: int
    latest: int
    rooms: set[str] | None
    kept: bool
    """Part of an overlong list that stays as booked."""
    alone: bool
    """Part of an overlong list that has a room to itself."""


@dataclass(frozen=True, slots=True)
class SurgeonList:
    """One surgeon's jobs, in booked order, and the rules on them as a whole."""

    jobs: list[Job]
    minutes: int
    booked_spread: int | None
    max_spread: int | None
    half_day: bool
    ordered: bool
    one_room: bool
    kept: bool
    alone: bool


class Block(NamedTuple):
    """Kept cases hold a room from `start` to `end`, and their turnover holds it until `free`."""

    start: int
    end: int
    free: int


def least_room_time(jobs: list[Job], ordered: bool) -> int:
    """The least time in which one room gets through the jobs."""
    unneeded = jobs[-1].turnover if ordered else max(job.turnover for job in jobs)
    return sum(job.case.minutes + job.turnover for job in jobs) - unneeded


class Problem:
    """Costs here are whole units, `scale` to the staffed minute, so that they are compared exactly."""

    def __init__(self, day: Day, options: Options) -> None:
        self.day, self.options = day, options
        self.short, self.long = min(day.shifts), max(day.shifts)
        self.max_overtime = day.max_overtime or 0
        self.max_long_rooms = day.max_long_rooms if self.short < self.long else None
        ratio = Fraction(0) if day.max_overtime is None else exact_ratio(options.overtime_ratio)
        self.scale, self.overtime_price = ratio.denominator, ratio.numerator
        self.lists = [self._surgeon_list(surgeon, own) for surgeon, own in day.lists().items()]
        self.jobs = [job for own in self.lists for job in own.jobs]
        self.shared = [job for job in self.jobs if not job.alone]
        self.alone = [own for own in self.lists if own.alone]
        self.kept: dict[str, list[Job]] = {}
        for job in sorted((job for job in self.jobs if job.kept), key=lambda job: job.earliest):
            self.kept.setdefault(str(job.case.room), []).append(job)
        overtime = sum(least_room_time(own.jobs, own.ordered) - self.long for own in self.alone)
        overtime += sum(max(0, -jobs[0].earliest) for jobs in self.kept.values())
        self.fixed_units = self.units(self.long * len(self.alone), overtime)
        """What overlong lists' own rooms and kept lists' early starts cost in any plan."""

    def units(self, staffed: int, overtime: int) -> int:
        return self.scale * staffed + self.overtime_price * overtime

    def units_of(self, rooms: tuple[Room, ...]) -> int:
        return self.units(staffed_minutes(rooms), overtime_minutes(self.day, rooms))

    def cost(self, units: float) -> float:
        """The units in staffed minutes; infinity stays infinite."""
        return units if units == float("inf") else plain_number(Fraction(units) / self.scale)

    def kept_end(self, room: str) -> int:
        return max(job.earliest + job.case.minutes for job in self.kept[room])

    def kept_blocks(self, room: str) -> list[Block]:
        """When kept cases hold the room, with overlapping stretches merged."""
        blocks: list[Block] = []
        for job in self.kept.get(room, ()):
            end = job.earliest + job.case.minutes
            block = Block(job.earliest, end, end + job.turnover)
            if blocks and block.start < blocks[-1].free:
                earlier = blocks.pop()
                block = Block(earlier.start, max(earlier.end, block.end), max(earlier.free, block.free))
            blocks.append(block)
        return blocks

    def least_shift(self, room: str) -> int:
        """The shortest shift that the room's kept cases allow; 0 if it has none."""
        if room not in self.kept:
            return 0
        return self.long if self.kept_end(room) > self.short + self.max_overtime else self.short

    def plainly_impossible(self) -> bool:
        """Whether some case or list has no place even on an otherwise empty day."""
        for job in self.jobs:
            no_copy = any(self.day.equipment[name] == 0 for name in job.case.equipment)
            if job.earliest > job.latest or job.rooms == set() or no_copy:
                return True
        for own in self.lists:
            if own.kept:
                least = own.booked_spread or 0
            else:
                least = least_room_time(own.jobs, own.ordered) if own.one_room else own.minutes
                opens = min(job.earliest for job in own.jobs)
                if least > max(job.latest + job.case.minutes for job in own.jobs) - opens:
                    return True
            if own.max_spread is not None and least > own.max_spread:
                return True
        return False

    def _surgeon_list(self, surgeon: str, own: list[Case]) -> SurgeonList:
        day, rules = self.day, self.day.surgeons.get(surgeon, SurgeonRules())
        minutes = sum(case.minutes for case in own)
        kept, alone = (minutes > self.long and day.keep_overlong == keep for keep in (True, False))
        ordered = day.keep_order or rules.keep_order
        half_day = rules.half_day and minutes <= HALF_DAY_MINUTES
        jobs = [self._job(case, kept, alone) for case in in_booked_order(own)]
        close = least_room_time(jobs, ordered) if alone else self.long + self.max_overtime
        for job in jobs:
            if not kept:
                job.earliest = max(job.earliest, 0)
                job.latest = min(job.latest, close - job.case.minutes)
            if rules.earliest is not None:
                job.earliest = max(job.earliest, rules.earliest)
            if rules.latest is not None:
                job.latest = min(job.latest, rules.latest - job.case.minutes)
        spread = booked_spread(own)
        added = (day.max_added_spread, rules.max_added_spread)
        caps = [rules.max_spread, *((spread or 0) + cap for cap in added if cap is not None)]
        turnovers = [job.turnover for job in jobs]
        fits_one_room = minutes + sum(turnovers) - min(turnovers) <= self.long
        return SurgeonList(
            jobs=jobs,
            minutes=minutes,
            booked_spread=spread,
            max_spread=min((cap for cap in caps if cap is not None), default=None),
            half_day=half_day,
            ordered=ordered,
            one_room=alone or (day.one_room_per_surgeon and fits_one_room),
            kept=kept,
            alone=alone,
        )

    def _job(self, case: Case, kept: bool, alone: bool) -> Job:
        rooms = allowed_rooms(case, kept=kept)
        if self.day.rooms is not None and rooms is not None:
            rooms &= set(self.day.rooms)
        may_move = 0 if case.locked or kept else self.day.max_move if case.max_move is None else case.max_move
        earliest, latest = 0, 1 << 40
        if may_move is not None and case.start is not None:
            earliest, latest = case.start - may_move, case.start + may_move
        return Job(case, self.day.turnover_after(case), earliest, latest, rooms, kept, alone)
