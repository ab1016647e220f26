"""The best plan known under `staffing`: the least cost, then the least disruption."""

import math

from solver_core.model.cost import disruption
from solver_core.model.instance import Instance, Mix
from solver_core.model.plan import Placement, Room, starts_of
from solver_core.model.shifts import staff
from solver_core.verifier import obeys


class Incumbent:
    def __init__(self, instance: Instance, valid: Placement | None = None) -> None:
        self.instance = instance
        self.placement: Placement | None = None
        self.rooms: tuple[Room, ...] = ()
        self.units = self.disruption = math.inf
        self.offer(valid)

    @property
    def score(self) -> tuple[float, float]:
        return self.units, self.disruption

    @property
    def mix(self) -> Mix:
        return self.instance.mix_of(self.rooms)

    def offer(self, placement: Placement | None, *, may_be_invalid: bool = False) -> bool:
        """Takes the placement unless it is worse, and says whether it did."""
        if placement is None:
            return False
        day, options = self.instance.day, self.instance.options
        rooms = staff(day, options, placement)
        if may_be_invalid and not obeys(day, rooms, options):
            return False
        score = self.instance.units_of(rooms), disruption(day, options, starts_of(rooms))
        if score > self.score:
            return False
        self.placement, self.rooms, (self.units, self.disruption) = placement, rooms, score
        return True
