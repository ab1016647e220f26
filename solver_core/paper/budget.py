"""Limits a search by its steps, with the clock only as a safety stop."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass


class OutOfStepsError(Exception):
    """The search ended early, and so proves nothing."""


@dataclass(slots=True)
class Budget:
    steps: int
    deadline: float
    """On the `time.monotonic` clock."""

    def spend(self) -> None:
        if self.steps <= 0 or time.monotonic() > self.deadline:
            raise OutOfStepsError
        self.steps -= 1

    @contextmanager
    def share(self, most: int) -> Iterator["Budget"]:
        """Lend up to `most` steps, and take back those that are not spent."""
        share = Budget(min(most, self.steps), self.deadline)
        self.steps -= share.steps
        try:
            yield share
        finally:
            self.steps += share.steps
