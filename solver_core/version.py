"""Raise this when the same day and options can give another plan: stored days are then planned again."""

SOLVER_VERSION = "3"
