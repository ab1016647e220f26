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
    """A row of lognormal lengths for each case."""
    return np.array([lengths_of(case, draws) for case in cases]).reshape(len(cases), draws)


def lengths_of(case: Case, draws: int) -> NDArray[np.float64]:
    """They depend on no other case, nor on the day."""
    return _lengths(case.id, case.median_minutes or case.minutes, case.log_sd, draws)


@lru_cache(maxsize=1024)
def _lengths(case_id: str, median: float, log_sd: float, draws: int) -> NDArray[np.float64]:
    # A bit generator's raw stream, unlike a Generator's methods, is the same in every NumPy release.
    seed = crc32(case_id.encode(errors="surrogatepass"))
    normal = _stratified_normals(draws)[np.argsort(np.random.PCG64([seed, draws]).random_raw(draws))]
    lengths = median * np.exp(log_sd * normal)
    lengths.flags.writeable = False
    return lengths


@cache
def _stratified_normals(draws: int) -> NDArray[np.float64]:
    """The mean of each of so many equally likely slices of the normal, which keeps the tails' weight."""
    normal = NormalDist()
    density = [0.0, *(normal.pdf(normal.inv_cdf(edge / draws)) for edge in range(1, draws)), 0.0]
    return -draws * np.diff(density)
