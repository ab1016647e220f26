"""Random draws inside kernels. The generator's state is the budget's `rng`."""

import math

import numpy as np
from numpy.typing import NDArray

from solver_core.kernels.jit import step

Rng = NDArray[np.uint64]


@step
def _random_bits(rng: Rng) -> int:
    """The high 32 bits of a 64-bit linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(rng[0] >> np.uint64(32))  # type: ignore[return-value]


@step
def below(rng: Rng, count: int) -> int:
    return (_random_bits(rng) * count) >> 32


@step
def chance(rng: Rng, percent: int) -> bool:
    return (_random_bits(rng) * 100) >> 32 < percent


@step
def acceptance_threshold(rng: Rng, temperature: float) -> float:
    """The most by which an annealing move may worsen the cost. Drawn first, it lets a bound reject early."""
    return -temperature * math.log((_random_bits(rng) + 1.0) / 4294967296.0)
