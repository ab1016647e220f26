"""How a placement is likely to run, when cases take their real lengths."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from solver_core.model.day import Day
from solver_core.model.plan import Placement
from solver_core.model.scenarios import REPORTED_DRAWS, draw_lengths

Draws = NDArray[np.float64]


@dataclass(frozen=True, slots=True)
class Simulation:
    delays: dict[str, float]
    """The minutes that each case can expect to wait."""
    case_ends: dict[str, Draws]
    room_ends: dict[str, Draws]

    @property
    def delay(self) -> float:
        return sum(self.delays.values())

    def overtime(self, room: str, shift: int) -> float:
        """The expected minutes by which the room's last case ends after the shift."""
        return float(np.maximum(self.room_ends[room] - shift, 0).mean())

    def overrun_chance(self, room: str, shift: int) -> float:
        return float((self.room_ends[room] > shift).mean())


def simulate(day: Day, placement: Placement) -> Simulation:
    """Runs the cases in planned order. The placement need not be valid, so a booked day can be run too."""
    lengths = draw_lengths(day.cases, REPORTED_DRAWS)
    room_free: dict[str, Draws] = {}
    surgeon_free: dict[str, Draws] = {}
    run = Simulation({}, {}, {})
    for case, length in sorted(zip(day.cases, lengths, strict=True), key=lambda c: placement[c[0].id][1]):
        room, planned = placement[case.id]
        start = np.maximum(
            np.maximum(room_free.get(room, planned), surgeon_free.get(case.surgeon, planned)), planned
        )
        run.delays[case.id] = float(np.mean(start - planned))
        end = run.case_ends[case.id] = run.room_ends[room] = start + length
        room_free[room] = end + day.turnover_after(case)
        surgeon_free[case.surgeon] = np.maximum(start, end - day.overlap_of(case.surgeon))
    return run
