"""The default engine for the base model: exact bounds, compiled search, then the least disruption."""

from solver_core.auto.engine import dearer_plans, lower_bound, solve_base, warm_up

__all__ = ["dearer_plans", "lower_bound", "solve_base", "warm_up"]
