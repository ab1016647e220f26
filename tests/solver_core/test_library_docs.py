"""The examples in the solver's manual are run as they stand."""

import doctest
import json
import re
import subprocess
import sys
from pathlib import Path

import solver_core
from solver_core import day_from_dict, plan_to_dict, solve

DOCS = Path(__file__).parents[2] / "docs"


def json_examples(page):
    return [
        json.loads(text) for text in re.findall(r"```json\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)
    ]


def test_the_python_example_prints_what_it_shows():
    result = doctest.testfile(str(DOCS / "library.md"), module_relative=False, encoding="utf-8")
    assert (result.failed, result.attempted > 0) == (0, True)


def test_the_example_day_gives_the_example_plan():
    day, _, plan = json_examples("library.md")
    assert plan_to_dict(solve(day_from_dict(day))) | {"seconds": plan["seconds"]} == plan


def test_the_example_with_rules_has_a_plan():
    day = json_examples("library.md")[1]
    assert [room.room for room in solve(day_from_dict(day)).rooms] == ["robotic"]


def test_every_export_is_documented():
    manual = (DOCS / "library.md").read_text("utf-8")
    assert [name for name in solver_core.__all__ if f"`{name}" not in manual] == []


def test_importing_the_library_loads_no_engine():
    check = "import sys, solver_core; print([m for m in ('numba', 'ortools', 'pandas') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", check], text=True, cwd=DOCS.parent).strip() == "[]"
