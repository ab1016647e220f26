"""The drawn lengths that a run plans over, with the arrays in which it replays them.

Lengths are whole ticks, so that sums are exact and the loops over scenarios vectorise with no rounding that
differs between processors.
"""

import numpy as np

from solver_core.kernels import NEVER
from solver_core.model.instance import Instance
from solver_core.model.scenarios import draw_lengths
from solver_core.search.state import Scenarios, record

TICKS = 8
_LONGEST_DRAW = 20_000
NO_CASE = -1
_LINK = record("slot previous following closes shortest queued")
"""A case's neighbours in its room, and the last trial that it was in.

If it is the last in its room, `closes` is the room's shift and `shortest` the shortest one that would do.
On a day with sessions they are one more than the room's number, and the sessions in use.
"""
_REPLAY = record("start previous sibling closes shortest", "cost")
"""What a slot was replayed from, and what that cost."""


class Draws:
    """The scenarios of one instance. With a single draw, every case takes its booked length."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._drawn: dict[int, tuple[np.ndarray, np.ndarray]] = {}

    def scenarios(self, draws: int) -> Scenarios:
        if draws not in self._drawn:
            self._drawn[draws] = self._draw(draws)
        ticks, moments = self._drawn[draws]
        count = len(ticks)
        links, replays = np.zeros(count, _LINK), np.zeros(2 * count, _REPLAY)
        links["slot"], links["previous"], links["following"] = range(0, 2 * count, 2), NO_CASE, NO_CASE
        replays["start"] = -NEVER
        # The last row stands for a case that does not exist, and so ended long ago.
        ends = np.full((2 * count + 1, draws), -(1 << 28), np.int32)
        return Scenarios(ticks, moments, ends, replays, links, np.zeros((2, count + 1), np.int64))

    def _draw(self, draws: int) -> tuple[np.ndarray, np.ndarray]:
        """Each case's lengths in ticks, and their mean and variance in minutes."""
        lengths = self._instance.minutes[:, None].astype(np.float64)
        if draws > 1:
            lengths = draw_lengths(self._instance.cases, draws).clip(0, _LONGEST_DRAW)
        moments = np.column_stack([lengths.mean(axis=1), lengths.var(axis=1)]).round(3)
        return np.rint(TICKS * lengths).astype(np.int32), moments
