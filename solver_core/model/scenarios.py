"""Draws of the cases' real lengths."""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import erfc, log, sqrt
from statistics import NormalDist
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from solver_core.model.day import Case

REPORTED_DRAWS = 2048
"""Every reported figure comes from so many draws. The search uses other numbers, and so other draws."""
MOST_SDS_OVERRUN = 5
"""A case that has run longer shows that its forecast was too sure, so the spread is widened to hold it."""


def draw_lengths(cases: Sequence[Case], draws: int) -> NDArray[np.float64]:
    """A row of lognormal lengths for each case."""
    return np.array([lengths_of(case, draws) for case in cases]).reshape(len(cases), draws)


def lengths_of(case: Case, draws: int) -> NDArray[np.float64]:
    """They depend on no other case, nor on the day."""
    return _lengths(case.id, case.median_minutes or case.minutes, case.log_sd, draws)


def lengths_beyond(case: Case, elapsed: int, draws: int) -> NDArray[np.float64]:
    """Those of a case that is still running after so many minutes. Each is at least a minute longer."""
    return _lengths_beyond(case.id, case.median_minutes or case.minutes, case.log_sd, elapsed, draws)


@lru_cache(maxsize=1024)
def _lengths(case_id: str, median: float, log_sd: float, draws: int) -> NDArray[np.float64]:
    lengths = median * np.exp(log_sd * _stratified_normals(draws)[_ranks(case_id, draws)])
    lengths.flags.writeable = False
    return lengths


@lru_cache(maxsize=256)
def _lengths_beyond(
    case_id: str, median: float, log_sd: float, elapsed: int, draws: int
) -> NDArray[np.float64]:
    overrun = log(max(elapsed, 1) / median)
    log_sd, quantile = max(log_sd, overrun / MOST_SDS_OVERRUN), NormalDist().inv_cdf
    # Counted from the upper tail, which keeps its precision however little of it is left.
    tail = erfc(overrun / log_sd / sqrt(2)) / 2 if log_sd else 1
    normals = np.array([-quantile(tail * (draws - rank - 0.5) / draws) for rank in range(draws)])
    lengths = np.maximum(median * np.exp(log_sd * normals[_ranks(case_id, draws)]), elapsed + 1)
    lengths.flags.writeable = False
    return lengths


@lru_cache(maxsize=256)
def standard_normals(name: str, draws: int) -> NDArray[np.float64]:
    """The same for the same name, and independent of those for any other."""
    normals = _stratified_normals(draws)[_ranks(name, draws)]
    normals.flags.writeable = False
    return normals


def _ranks(case_id: str, draws: int) -> NDArray[np.intp]:
    # A bit generator's raw stream, unlike a Generator's methods, is the same in every NumPy release.
    seed = crc32(case_id.encode(errors="surrogatepass"))
    return np.argsort(np.random.PCG64([seed, draws]).random_raw(draws))


@cache
def _stratified_normals(draws: int) -> NDArray[np.float64]:
    """The mean of each of so many equally likely slices of the normal, which keeps the tails' weight."""
    normal = NormalDist()
    density = [0.0, *(normal.pdf(normal.inv_cdf(edge / draws)) for edge in range(1, draws)), 0.0]
    return -draws * np.diff(density)
