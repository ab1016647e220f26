"""Sections 5 and 6 of Li, Gupta and Potthoff (2015). docs/paper-engine.md and filling.py have the proofs."""

from solver_core.engines.paper.engine import solve_base

__all__ = ["solve_base"]
