"""The one local search: simulated annealing over the order of cases in a mix of rooms.

A move trades stretches of cases between two rooms, reorders one room, or nudges some starts. Only the rooms
that it touches are timed and costed again, so it takes no longer on a large day.
"""

from solver_core.search.annealing import Cooling
from solver_core.search.confined import ConfinedSearch, Scope
from solver_core.search.runner import Aim, Run, Search

__all__ = ["Aim", "ConfinedSearch", "Cooling", "Run", "Scope", "Search"]
