"""What all compiled kernels share: their decorators and a seeded random generator."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar
from zlib import crc32

import numpy as np
from numba import njit
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Rng = NDArray[np.uint64]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that their callers allocate. That lets numba drop its reference counting, which
# would otherwise take most of the time in small functions, and much of the time to compile them.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "forceinline": True}
_SOURCES = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
_STEPS_DIGEST = crc32(b"".join(source for source in _SOURCES if b"@step" in source))

NEVER = 1 << 40
"""Later than any minute, and safe to add to."""


def kernel(function: Function) -> Function:
    """Compiles and caches a function that Python calls."""
    # Numba's cache misses an edit to a step in another file, but it is keyed by the kernel's name.
    function.__qualname__ += f"_{_STEPS_DIGEST:08x}"
    return njit(cache=True, nogil=True, **_OPTIONS)(function)


def step(function: Function) -> Function:
    """Compiles a function that only kernels call, as part of them."""
    return njit(**_STEP_OPTIONS)(function)


def new_rng() -> Rng:
    return np.array([0x9E3779B97F4A7C15], dtype=np.uint64)


@step
def random_bits(rng: Rng) -> int:
    """The high 32 bits of a 64-bit linear congruential generator."""
    rng[0] = rng[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(rng[0] >> np.uint64(32))  # type: ignore[return-value]


@step
def below(rng: Rng, count: int) -> int:
    return (random_bits(rng) * count) >> 32


@step
def tolerance(rng: Rng, temperature: float) -> float:
    """The most by which an annealing move may worsen the cost. Drawn first, it lets a bound reject early."""
    return -temperature * math.log((random_bits(rng) + 1.0) / 4294967296.0)
