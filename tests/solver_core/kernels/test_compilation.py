"""Compilation happens before a day's time starts, and no fault in the cache stops it."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from solver_core import frontier, warm_up
from solver_core.bounds import exact_packing, exact_schedule, patterns
from solver_core.construction import ordering, packing
from solver_core.search import annealing
from tests.solver_core.oracle import awkward_day, planted_day

KERNELS = [
    annealing._without_rules,
    exact_packing._exhaust,
    exact_schedule._search,
    ordering._improve,
    packing._pack,
    patterns._generate_columns,
]
SMALL_KERNEL = """
import numpy as np
from solver_core.bounds.exact_packing import _exhaust, cannot_pack
from solver_core.bounds.patterns import group_items
from solver_core.model.instance import Mix
print(cannot_pack(group_items(np.array([7, 7, 7]), 10, 10, round_up=False)[0], Mix(0, 2), 10**6))
print(sum(_exhaust.stats.cache_hits.values()))
"""


def test_days_need_no_kernel_beyond_those_of_the_warm_up():
    warm_up()
    assert all(kernel.signatures for kernel in KERNELS)
    for seed in range(40):
        frontier(awkward_day(seed))
        frontier(planted_day(seed)[0])
    assert [len(kernel.signatures) for kernel in KERNELS] == [1] * len(KERNELS)


def run_with_cache_in(folder):
    """The answer, the number of kernels loaded from disk, and the lines of standard error."""
    only_there = {"NUMBA_CACHE_DIR": str(folder), "NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator"}
    done = subprocess.run(
        [sys.executable, "-c", SMALL_KERNEL],
        env=os.environ | only_there,
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
        check=True,
    )
    return *done.stdout.split(), done.stderr.splitlines()


@pytest.mark.parametrize("ending", ["nbi", "nbc"])
def test_a_damaged_cache_file_is_replaced(tmp_path, ending):
    assert run_with_cache_in(tmp_path) == ("True", "0", [])
    [file] = tmp_path.rglob(f"*.{ending}")
    file.write_bytes(b"")
    answer, loaded, [line] = run_with_cache_in(tmp_path)
    assert (answer, loaded, "damaged" in line) == ("True", "0", True)
    assert run_with_cache_in(tmp_path) == ("True", "1", [])


def test_with_nowhere_to_write_it_compiles_and_says_so_once(tmp_path):
    (tmp_path / "file").touch()
    answer, _, [line] = run_with_cache_in(tmp_path / "file" / "cache")
    assert (answer, "NUMBA_CACHE_DIR" in line) == ("True", True)
