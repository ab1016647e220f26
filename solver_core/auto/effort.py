"""How much work a day's searches may do, and their source of randomness."""

from time import perf_counter

from solver_core.auto.compiled import new_rng
from solver_core.model.options import Options

MILLISECOND = 1_000_000
"""Kernels count their work in units of roughly a nanosecond. The count is the same on every machine."""


class Effort:
    def __init__(self, options: Options) -> None:
        self.rng = new_rng()
        self._scale = options.effort
        self._deadline = None if options.time_limit is None else perf_counter() + options.time_limit

    def work(self, milliseconds: float) -> int:
        """The work allowed to a search that takes about this long at the default effort."""
        return int(milliseconds * MILLISECOND * self._scale)

    def out_of_time(self) -> bool:
        return self._deadline is not None and perf_counter() > self._deadline
