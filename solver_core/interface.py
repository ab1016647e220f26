"""What the pipeline needs of the solver beyond its public names. It imports nothing else from inside.

These names may change in any release.
"""

from solver_core.model.asks import Asks, asks_of
from solver_core.model.cost import cost_of, disruption
from solver_core.model.day import HALF_DAY_MINUTES, Interval, Position
from solver_core.model.evaluator import CaseRow, Evaluation, Rates, RoomRow
from solver_core.model.naming import fresh_names, known_rooms
from solver_core.model.options import Engine, Objective, prices_overtime
from solver_core.model.plan import Conflicting, Placement, Status, placement_of
from solver_core.model.running import Actual, Basis, Minutes
from solver_core.model.sessions import allowed_starts, on_shifts, stretches
from solver_core.model.shifts import overtime_cap, staff
from solver_core.model.validation import MAX_CASES, MAX_MINUTES, MAX_SESSIONS, MAX_WEIGHT
from solver_core.verifier import obeys, violations
from solver_core.verifier.violation import Violation

__all__ = [
    "HALF_DAY_MINUTES",
    "MAX_CASES",
    "MAX_MINUTES",
    "MAX_SESSIONS",
    "MAX_WEIGHT",
    "Actual",
    "Asks",
    "Basis",
    "CaseRow",
    "Conflicting",
    "Engine",
    "Evaluation",
    "Interval",
    "Minutes",
    "Objective",
    "Placement",
    "Position",
    "Rates",
    "RoomRow",
    "Status",
    "Violation",
    "allowed_starts",
    "asks_of",
    "cost_of",
    "disruption",
    "fresh_names",
    "known_rooms",
    "obeys",
    "on_shifts",
    "overtime_cap",
    "placement_of",
    "prices_overtime",
    "staff",
    "stretches",
    "violations",
]
