"""What all compiled code shares: its decorators, array types and one seeded random generator."""

from solver_core.kernels.jit import NEVER, Floats, Ints, Records, inlined, kernel, step
from solver_core.kernels.sampling import Rng, acceptance_threshold, below, chance

__all__ = [
    "NEVER",
    "Floats",
    "Ints",
    "Records",
    "Rng",
    "acceptance_threshold",
    "below",
    "chance",
    "inlined",
    "kernel",
    "step",
]
