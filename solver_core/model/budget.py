"""What all the searches on one day may spend. Work limits them; the clock only ends one that has run away."""

from time import monotonic

import numpy as np

from solver_core.model.options import Options

MILLISECOND = 1_000_000
"""Kernels count their work in units of roughly a nanosecond. The count is the same on every machine."""
TYPICAL_CASES = 30
"""The size of day for which the searches state their work."""
_DEFAULT_SECONDS = 300


class Budget:
    """Made once for a day, and handed to everything that works on it."""

    def __init__(self, options: Options) -> None:
        self.effort = options.effort
        self._deadline = monotonic() + (options.time_limit or _DEFAULT_SECONDS * max(1, options.effort))
        self.rng = np.empty(1, dtype=np.uint64)
        self.reseed()

    def reseed(self) -> None:
        """Starts the random draws afresh, so that what follows does not depend on the searches before it."""
        self.rng[0] = 0x9E3779B97F4A7C15

    def work(self, milliseconds: float) -> int:
        """The work allowed to a kernel that takes about this long at the default effort."""
        return int(milliseconds * MILLISECOND * self.effort)

    def seconds_left(self) -> float:
        return max(0.0, self._deadline - monotonic())

    def out_of_time(self) -> bool:
        return monotonic() >= self._deadline
