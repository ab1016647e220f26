"""Compilation happens in `warm_up`, and never inside a day's time."""

from solver_core import auto, frontier
from solver_core.auto import annealing, exact_packing, exact_schedule, ordering, packing, patterns, regrouping
from tests.solver_core.auto.oracle import awkward_day, planted_day

KERNELS = [
    annealing._anneal,
    exact_packing._exhaust,
    exact_schedule._search,
    ordering._anneal,
    packing._pack,
    patterns._generate_columns,
    regrouping._walk,
]


def test_days_need_no_kernel_beyond_those_of_the_warm_up():
    auto.warm_up()
    assert all(kernel.signatures for kernel in KERNELS)
    for seed in range(40):
        frontier(awkward_day(seed))
        frontier(planted_day(seed)[0])
    assert [len(kernel.signatures) for kernel in KERNELS] == [1] * len(KERNELS)
