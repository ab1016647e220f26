"""Draws of the cases' real lengths."""

from collections.abc import Sequence
from functools import cache, lru_cache
from statistics import NormalDist
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from solver_core.model.day import Case

REPORTED_DRAWS = 2048
"""Every reported figure comes from so many draws. The search uses other numbers, and so other draws."""


def draw_lengths(cases: Sequence[Case], draws: int) -> NDArray[np.float64]:
    """A row of lognormal lengths for each case. A row depends on no other case, nor on the day."""
    normal = np.array([_shuffled_normals(case.id, draws) for case in cases]).reshape(len(cases), draws)
    median = np.array([case.median_minutes or case.minutes for case in cases], dtype=np.float64)
    log_sd = np.array([case.log_sd for case in cases], dtype=np.float64)
    return median[:, None] * np.exp(log_sd[:, None] * normal)


@lru_cache(maxsize=1024)
def _shuffled_normals(case_id: str, draws: int) -> NDArray[np.float64]:
    # A bit generator's raw stream, unlike a Generator's methods, is the same in every NumPy release.
    seed = crc32(case_id.encode(errors="surrogatepass"))
    return _stratified_normals(draws)[np.argsort(np.random.PCG64([seed, draws]).random_raw(draws))]


@cache
def _stratified_normals(draws: int) -> NDArray[np.float64]:
    """The mean of each of so many equally likely slices of the normal, which keeps the tails' weight."""
    normal = NormalDist()
    density = [0.0, *(normal.pdf(normal.inv_cdf(edge / draws)) for edge in range(1, draws)), 0.0]
    return -draws * np.diff(density)
