"""Limits a search by its steps, with the clock only as a safety stop."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from solver_core.model.budget import Deadline


class OutOfStepsError(Exception):
    """The search ended early, and so proves nothing."""


@dataclass(slots=True)
class Budget:
    steps: int
    deadline: Deadline

    def spend(self) -> None:
        if self.steps <= 0 or self.deadline.passed():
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
