"""The one local search: simulated annealing over the order of cases in a mix of rooms."""

from solver_core.search.annealing import Cooling
from solver_core.search.runner import Aim, Run, Search

__all__ = ["Aim", "Cooling", "Run", "Search"]
