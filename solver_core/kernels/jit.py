"""Compiles functions with numba."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numba.core.types import unliteral
from numpy.typing import NDArray

from solver_core.kernels.cache import keep_on_disk
from solver_core.kernels.linking import LinkOnlyCompiler

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Records = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Kernels work in arrays that their callers allocate. That lets numba drop its reference counting, which
# would otherwise take most of the time in small functions, and much of the time to compile them.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_STEP_OPTIONS = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "forceinline": True,
    "pipeline_class": LinkOnlyCompiler,
}

NEVER = 1 << 40
"""Later than any minute, and safe to add to."""


def kernel(function: Function) -> Function:
    """Compiles a function that Python calls, on its first call."""
    return keep_on_disk(njit(nogil=True, **_OPTIONS)(function))


def step(function: Function) -> Function:
    """Compiles a function that only kernels call, as part of them."""
    dispatcher = njit(**_STEP_OPTIONS)(function)
    template = dispatcher.get_call_template
    # Numba would compile the function again for each constant that it is called with.
    dispatcher.get_call_template = lambda args, keywords: template(tuple(map(unliteral, args)), keywords)
    return dispatcher


def inlined(function: Function) -> Function:
    """A step that is pasted into its callers before they are compiled, so that it may return a slice."""
    return njit(inline="always", **_OPTIONS)(function)
