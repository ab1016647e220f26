"""The mixes of rooms that a day with rules might fit into, and the bound that follows from them."""

import math
from collections.abc import Iterator
from itertools import accumulate, takewhile

from solver_core.bounds.open_mixes import OpenMixes
from solver_core.model.bookings import booked_sizes
from solver_core.model.instance import Instance, Mix
from solver_core.model.jobs import SurgeonList


def _earliest_end(own: SurgeonList) -> int:
    whole = min(job.earliest for job in own.jobs) + own.least_spread
    return max(whole, *(job.earliest + job.case.minutes for job in own.jobs))


def _work_after(own: SurgeonList, minute: int) -> int:
    """The minutes of a list that cannot be done before the given one."""
    whole = own.least_spread - max(0, minute - min(job.earliest for job in own.jobs))
    return max(whole, sum(max(0, job.case.minutes - max(0, minute - job.earliest)) for job in own.jobs))


class CountingBound:
    """Rules out mixes by counting minutes. The public attributes take bounds proved elsewhere."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.least_units: float = 0
        """No plan costs less."""
        self.open: OpenMixes | None = None
        """No plan without overtime has a mix outside these."""
        self.least_stretched = 0
        """No plan staffs fewer minutes, counting every room as if it used all of `max_overtime`."""
        movable = [job for job in instance.shared if not job.kept]
        # Tolerated cases may overlap, so each counts only for the minutes that it adds to its booked room.
        sizes = booked_sizes(instance.day)
        self._work = sum(sizes[job.case.id] if job.tolerated else job.size for job in movable)
        self._tolerated_overtime = sum(map(instance.tolerated_overtime, instance.tolerated))
        for name in instance.kept:
            # Overtime that kept cases cause is counted apart, and others may use its gaps for nothing.
            close = max(instance.long, min(instance.kept_end(name), instance.long + instance.max_overtime))
            self._work += sum(max(0, min(b.end, close) - max(b.start, 0)) for b in instance.kept_blocks(name))
            self._work -= close - instance.long
        # Each room is spared one turnover, after its last case.
        self._spared = list(accumulate(sorted((job.turnover for job in movable), reverse=True), initial=0))
        free_lists = [own for own in instance.lists if not (own.kept or own.alone or own.has_tolerated)]
        self._latest_end = max(map(_earliest_end, free_lists), default=0)
        self._late_work = sum(_work_after(own, instance.short) for own in free_lists)
        self._kept_overtime = sum(max(0, instance.kept_end(name) - instance.long) for name in instance.kept)
        self._least_long = sum(instance.least_shift(name) > instance.short for name in instance.kept)
        self.least_rooms = len(
            {name for job in instance.shared if job.rooms and len(job.rooms) == 1 for name in job.rooms}
        )
        for position in ("first", "last"):
            wanting = sum(job.case.position == position and not job.tolerated for job in movable)
            self.least_rooms = max(self.least_rooms, wanting)
        self._most_rooms = len(instance.shared)
        if instance.day.rooms is not None:
            self._most_rooms = min(self._most_rooms, len(instance.day.rooms) - len(instance.alone))
        self._most_long = self._most_rooms
        if instance.max_long_rooms is not None:
            self._most_long = min(self._most_rooms, instance.max_long_rooms + self._least_long)

    def lower_bound(self) -> float:
        """In units; infinite if no mix can hold the day."""
        instance, best = self._instance, math.inf
        for long in range(self._least_long, self._most_long + 1):
            for mix in self._rising(long):
                if instance.fixed_units + instance.units(instance.staffed(mix)) >= best:
                    break
                best = min(best, self.least_cost(mix))
        return best

    def least_cost(self, mix: Mix) -> float:
        """The fewest units that a plan with exactly these rooms can cost; infinite if there is none."""
        instance, staffed = self._instance, self._instance.staffed(mix)
        stretch = sum(mix) * instance.max_overtime
        excess = max(0, self._work - staffed - self._spared[min(sum(mix), len(self._spared) - 1)])
        late_excess = self._late_work - mix.longs * (instance.long - instance.short)
        overtime = max(excess, late_excess, self.open is not None and mix not in self.open)
        too_short = mix.longs == 0 and self._latest_end > instance.short + instance.max_overtime
        if (
            overtime > stretch + self._tolerated_overtime
            or too_short
            or staffed + stretch < self.least_stretched
        ):
            return math.inf
        units = instance.fixed_units + instance.units(staffed, max(overtime, excess + self._kept_overtime))
        if units >= self.least_units:
            return units
        return self.least_units if instance.weighs_overtime else math.inf

    def possible(self, most_staffed: float) -> Iterator[tuple[Mix, float]]:
        """Each mix that may hold the day in so many staffed minutes, with its least cost."""
        for long in range(self._least_long, self._most_long + 1):
            for mix in takewhile(lambda mix: self._instance.staffed(mix) <= most_staffed, self._rising(long)):
                if (units := self.least_cost(mix)) < math.inf:
                    yield mix, units

    def within(self, units: int) -> list[Mix]:
        """The mixes worth trying for a plan of at most this cost."""
        instance = self._instance
        most_staffed = (units - instance.fixed_units) // instance.staffed_units
        found = [mix for mix, least in self.possible(most_staffed) if least <= units]
        if instance.weighs_overtime:
            return found
        # A further room, or a longer shift, can only help.
        bettered = {Mix(short - 1, long) for short, long in found}
        bettered |= {Mix(short + 1, long - 1) for short, long in found}
        bettered |= {Mix(short, long - 1) for short, long in found}
        return [mix for mix in found if mix not in bettered]

    def roomiest(self, most_rooms: int | None = None) -> Mix:
        """As many rooms and long shifts as the rules allow, within reason."""
        rooms = min(self._most_rooms, most_rooms or 2 * len(self._instance.lists) + self.least_rooms + 2)
        return Mix(rooms - min(rooms, self._most_long), min(rooms, self._most_long))

    def _rising(self, long: int) -> Iterator[Mix]:
        """The mixes with this many long rooms, from about the fewest short ones that have the minutes."""
        instance = self._instance
        extra = instance.max_overtime + (self._spared[1] if len(self._spared) > 1 else 0)
        work = self._work - self._tolerated_overtime
        fewest = (work - long * (instance.long + extra)) // (instance.short + extra)
        most = self._most_rooms - long if instance.short < instance.long else 0
        least_rooms = max(self.least_rooms, bool(instance.tolerated))
        return (Mix(short, long) for short in range(max(0, fewest, least_rooms - long), most + 1))
