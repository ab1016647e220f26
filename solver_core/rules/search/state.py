"""The search's state, as tables that compiled code can change in place."""

from typing import Any, NamedTuple

import numpy as np
from numba.extending import register_jitable

# Kernels allocate nothing, and without reference counts they run twice as fast.
kernel = register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)

NO_LIMIT = 1 << 40
NOWHERE = -1


def _table(whole: str, real: str = "") -> np.dtype:
    return np.dtype(
        [(name, np.int64) for name in whole.split()] + [(name, np.float64) for name in real.split()]
    )


JOB = _table(
    "minutes turnover earliest latest surgeon booked_start has_booking booked_room is_block equipment "
    "start room old_start old_room last_start best_start best_room"
)
"""A case, or a block: a stretch in which kept cases hold a room. Kept cases themselves are in no room.

`equipment` has a bit for each kind, counted modulo 62. `last_start` is scratch space for timing.
"""
SURGEON = _table(
    "first stop booked_spread max_spread half_day ordered one_room kept seen "
    "violation added splits new_violation new_added new_splits"
)
"""A surgeon's jobs are `first` up to `stop`, in booked order."""
ROOM = _table("shift least_shift exclusive count load violation overtime moved strays")
"""A shift of 0 closes the room. `strays` counts jobs booked in another room."""
EQUIPMENT = _table("copies first stop violation new_violation")
"""Its jobs are `users[first:stop]`."""
TOTALS = _table(
    "random step max_overtime max_turnover overtime_budget change_price "
    "violation least_violation overtime moved added untidy",
    "spread_weight penalty best",
)


class State(NamedTuple):
    jobs: Any
    surgeons: Any
    rooms: Any
    equipment: Any
    totals: Any
    users: Any
    admits: Any
    """Whether each job may use each room."""
    order: Any
    """Each room's jobs in order of start."""
    saved_rooms: Any
    saved_order: Any
    """The two rooms that a move changes, as they were before it."""
    touched: Any
    """Scratch space for the surgeons whom a move concerns."""


@kernel
def draw(totals: Any, below: int) -> int:
    """A pseudo-random number from 0 up to `below`, which must be under 2**31."""
    totals.random = totals.random * 6364136223846793005 + 1442695040888963407
    return ((totals.random >> 32) & 0xFFFFFFFF) * below >> 32


@kernel
def chance(totals: Any, percent: int) -> bool:
    return draw(totals, 100) < percent
