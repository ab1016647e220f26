"""Shares the day's budget among the branches of a search, as counts of steps."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from solver_core.model.budget import Budget


class OutOfStepsError(Exception):
    """The search ended early, and so proves nothing."""


@dataclass(slots=True)
class NodeLimit:
    steps: int
    budget: Budget

    def spend(self) -> None:
        if self.steps <= 0 or self.budget.out_of_time():
            raise OutOfStepsError
        self.steps -= 1

    @contextmanager
    def share(self, most: int) -> Iterator["NodeLimit"]:
        """Lend up to `most` steps, and take back those that are not spent."""
        share = NodeLimit(min(most, self.steps), self.budget)
        self.steps -= share.steps
        try:
            yield share
        finally:
            self.steps += share.steps
