"""A lognormal model of real lengths: the booked length, corrected by service, procedure and surgeon.

Every estimate is shrunk towards the prior, as if some cases had been seen that agree with it. So with no
history the forecast is the prior, and a procedure seen twice moves it only a little.
"""

from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Codes = NDArray[np.int64]

PRIOR_LOG_SD = 0.3
LEAST_LOG_SD = 0.02
EFFECT_PSEUDO_CASES = 5
PSEUDO_CASES_RANGE = (0.5, 50)
"""Each kind of effect starts at the number above, and the history then says how far it can be trusted."""
BANDS_PER_DOUBLING = 4
MOST_LEVERAGE = 0.8
VARIANCE_PSEUDO_CASES = 8
OUTLIER_SDS = 4
"""A case further from its forecast counts as if it were just so far."""
ABSURD_RATIO = 10
"""A case that took this many times its booking, or this fraction of it, is taken for a typing error."""
SWEEPS = 12
INTERVAL_SHARE = 0.8


class Cases(NamedTuple):
    """Names are codes from 1, and 0 is a missing name."""

    booked_minutes: Floats
    service: Codes
    procedure: Codes
    surgeon: Codes

    def take(self, rows: slice | Codes) -> "Cases":
        return Cases(self.booked_minutes[rows], self.service[rows], self.procedure[rows], self.surgeon[rows])

    @property
    def names(self) -> tuple[Codes, Codes, Codes, Codes]:
        """What has an effect of its own. The first is a band of booked length, as bias may be curved."""
        band = 1 + np.round(BANDS_PER_DOUBLING * np.log2(self.booked_minutes)).astype(np.int64)
        return band, self.service, self.procedure, self.surgeon


def is_credible(booked_minutes: Floats, actual_minutes: Floats) -> NDArray[np.bool_]:
    return (actual_minutes * ABSURD_RATIO > booked_minutes) & (actual_minutes < ABSURD_RATIO * booked_minutes)


def forecast(history: Cases, actual_minutes: Floats, coming: Cases) -> tuple[Floats, Floats]:
    """The coming cases' median minutes, and the standard deviations of their logarithms."""
    if not len(actual_minutes):
        return coming.booked_minutes, np.full(len(coming.booked_minutes), PRIOR_LOG_SD)
    size = 1 + max(int(codes.max(initial=0)) for codes in (*history.names, *coming.names))
    fit = _fit(history, np.log(actual_minutes / history.booked_minutes), size)
    median = coming.booked_minutes * np.exp(fit.log_ratio(coming))
    return median, np.maximum(_log_sd(fit, history, coming, size), LEAST_LOG_SD)


@dataclass
class _Fit:
    """Of log(actual / booked)."""

    log_booked_mean: float
    log_booked_range: tuple[float, float]
    counts: list[Codes]
    effects: list[Floats]
    pseudo_cases: list[float]
    residuals: Floats
    level: float = 0
    slope: float = 0

    def log_ratio(self, cases: Cases) -> Floats:
        # The slope says nothing about bookings longer or shorter than any seen.
        length = np.log(cases.booked_minutes).clip(*self.log_booked_range) - self.log_booked_mean
        named = sum(effect[codes] for effect, codes in zip(self.effects, cases.names, strict=True))
        return self.level + self.slope * length + named

    def doubt(self, cases: Cases) -> Floats:
        """The variance of each case's estimated effects, as a share of the variance of its length."""
        shares = [
            (codes > 0) / (count[codes] + pseudo)
            for count, pseudo, codes in zip(self.counts, self.pseudo_cases, cases.names, strict=True)
        ]
        return np.sum(shares, axis=0)


def _fit(history: Cases, log_ratio: Floats, size: int) -> _Fit:
    """Ridge regression by backfitting: each term in turn takes up what the others leave."""
    log_booked = np.log(history.booked_minutes)
    length = log_booked - log_booked.mean()
    names = history.names
    counts = [np.bincount(codes, minlength=size) for codes in names]
    pseudo = [float(EFFECT_PSEUDO_CASES)] * len(names)
    effects = [np.zeros(size) for _ in counts]
    fit = _Fit(log_booked.mean(), (log_booked.min(), log_booked.max()), counts, effects, pseudo, log_ratio)
    fitted, limit = np.zeros(len(log_ratio)), OUTLIER_SDS * PRIOR_LOG_SD
    for _ in range(SWEEPS):
        rest = (log_ratio - fitted).clip(-limit, limit)
        target = fitted + rest
        step = (rest.sum() - EFFECT_PSEUDO_CASES * fit.level) / (len(rest) + EFFECT_PSEUDO_CASES)
        fit.level, rest = fit.level + step, rest - step
        step = ((rest * length).sum() - EFFECT_PSEUDO_CASES * fit.slope) / (
            (length**2).sum() + EFFECT_PSEUDO_CASES
        )
        fit.slope, rest = fit.slope + step, rest - step * length
        for kind, (effect, count, codes) in enumerate(zip(effects, counts, names, strict=True)):
            steps = np.bincount(codes, rest, size) - pseudo[kind] * effect
            steps /= count + pseudo[kind]
            steps[0] = 0
            effect += steps
            rest -= steps[codes]
            pseudo[kind] = _pseudo_cases(effect[1:], count[1:], pseudo[kind], rest)
        fitted, fit.residuals = target - rest, rest
        limit = OUTLIER_SDS * np.sqrt(_pooled_variance(rest**2))
    return fit


def _pseudo_cases(effect: Floats, count: Codes, pseudo: float, residuals: Floats) -> float:
    """Empirical Bayes: the variance within a procedure, say, over the variance between procedures."""
    within = _pooled_variance(residuals**2)
    # Sorted, so that the sums do not depend on how the names were numbered.
    count, effect = np.sort(count[count > 0]), np.sort(effect[count > 0])
    between = ((effect**2).sum() + within / EFFECT_PSEUDO_CASES) / ((count / (count + pseudo)).sum() + 1)
    return float(np.clip(within / between, *PSEUDO_CASES_RANGE))


def _pooled_variance(squares: Floats) -> float:
    return float(squares.sum() + VARIANCE_PSEUDO_CASES * PRIOR_LOG_SD**2) / (
        len(squares) + VARIANCE_PSEUDO_CASES
    )


def _log_sd(fit: _Fit, history: Cases, coming: Cases, size: int) -> Floats:
    """A procedure's variance is shrunk towards its service's, and that towards the hospital's."""
    # A case pulls the fit towards itself, so its residual is smaller than a new case's error.
    squares = fit.residuals**2 / (1 - np.minimum(fit.doubt(history), MOST_LEVERAGE))
    pooled = _pooled_variance(squares)

    def variance(cases: Cases) -> Floats:
        shrunk = np.full(len(cases.booked_minutes), pooled)
        for seen, codes in ((history.service, cases.service), (history.procedure, cases.procedure)):
            total, count = np.bincount(seen, squares, size)[codes], np.bincount(seen, minlength=size)[codes]
            own = (total + VARIANCE_PSEUDO_CASES * shrunk) / (count + VARIANCE_PSEUDO_CASES)
            shrunk = np.where(codes > 0, own, shrunk)
        return shrunk

    # Real errors are not quite lognormal, so the spread is scaled until the history's intervals hold.
    errors = np.sqrt(squares / variance(history))
    scale = float(np.quantile(errors, INTERVAL_SHARE)) / NormalDist().inv_cdf(0.5 + INTERVAL_SHARE / 2)
    scale = (len(errors) * scale + VARIANCE_PSEUDO_CASES) / (len(errors) + VARIANCE_PSEUDO_CASES)
    return scale * np.sqrt(variance(coming) * (1 + fit.doubt(coming)))
