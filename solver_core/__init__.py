"""Reschedules one day's surgeries into the cheapest staffed rooms. These names are the whole API."""

from solver_core.frontiers import frontier
from solver_core.model.day import Case, Day, SurgeonRules
from solver_core.model.errors import InvalidDayError, UnsupportedRuleError, VerificationError
from solver_core.model.jsonl import UnknownKeyWarning, day_from_dict, day_to_dict, plan_to_dict
from solver_core.model.options import Options
from solver_core.model.plan import Plan, Room, Slot
from solver_core.replanning import replan
from solver_core.solving import solve, warm_up
from solver_core.verifier import verify
from solver_core.version import SOLVER_VERSION

__all__ = [
    "SOLVER_VERSION",
    "Case",
    "Day",
    "InvalidDayError",
    "Options",
    "Plan",
    "Room",
    "Slot",
    "SurgeonRules",
    "UnknownKeyWarning",
    "UnsupportedRuleError",
    "VerificationError",
    "day_from_dict",
    "day_to_dict",
    "frontier",
    "plan_to_dict",
    "replan",
    "solve",
    "verify",
    "warm_up",
]
