"""Compiles the kernels that a day will need, or loads them from disk, before its clock starts."""

from functools import cache

from solver_core.bounds.exact_packing import cannot_pack
from solver_core.bounds.exact_schedule import decide
from solver_core.bounds.patterns import group_items, relax
from solver_core.construction.fitting import Fitter
from solver_core.model.budget import Budget
from solver_core.model.cost import Terms
from solver_core.model.day import Case, Day
from solver_core.model.instance import Instance, Mix
from solver_core.model.options import DEFAULT_OPTIONS
from solver_core.search import Aim, Cooling, Search

_CASES, _MIX = (Case("a", "a", 7, 0), Case("b", "b", 7, 5)), Mix(0, 2)


@cache
def load_construction() -> None:
    instance = Instance(Day("warm-up", (10,), _CASES))
    Fitter(instance, Budget(DEFAULT_OPTIONS)).attempt(_MIX, 1, thorough=False)
    items, _ = group_items(instance.size, 10, 10, round_up=False)
    relax(items, _MIX, 1)
    cannot_pack(items, _MIX, 1)
    decide(instance, _MIX, 1)


@cache
def load_search(*, with_rules: bool = False, with_scenarios: bool = False) -> None:
    search = Search(Instance(Day("warm-up", (10,), _CASES, keep_order=with_rules)), Budget(DEFAULT_OPTIONS))
    search.run(search.booked, _MIX, Aim(Terms(), draws=int(with_scenarios)), Cooling(1, 1, 1, 1), 1)
