"""The safety stop. Searches are limited by work done; the clock only ends one that has run away."""

from time import monotonic

from solver_core.model.options import Options

_DEFAULT_SECONDS = 300


class Deadline:
    def __init__(self, options: Options) -> None:
        self._end = monotonic() + (options.time_limit or _DEFAULT_SECONDS * max(1, options.effort))

    def seconds_left(self) -> float:
        return max(0.0, self._end - monotonic())

    def passed(self) -> bool:
        return monotonic() >= self._end
