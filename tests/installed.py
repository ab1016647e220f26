"""Installs orsched in a clean environment outside the checkout, then runs the demo and both servers there.

python -m tests.installed wheel    from a built wheel
python -m tests.installed git      from this repository's last commit, by its URL
python -m tests.installed lowest   with the lowest versions allowed, where it runs a few tests instead
"""

import json
import shutil
import subprocess
import sys
import sysconfig
from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.planners import planner
from tests.servers import web_ui

CHECKOUT = Path(__file__).parent.parent
# Between them these run the whole pipeline, read each kind of file and a database, and serve the planner.
LOWEST_TESTS = [
    "tests/pipelines/assets/test_history.py",
    "tests/pipelines/cli/test_last_run.py::test_a_database_is_asked_before_it_counts_as_unchanged",
    "tests/pipelines/intake/test_formats.py",
    "tests/pipelines/settings",
    "tests/pipelines/analysis/test_sequence_model.py::test_a_planted_effect_of_sequence_is_found",
    "tests/pipelines/planner/test_freshness.py::test_the_days_page_says_when_its_bookings_were_read",
]
TEST_TOOLS = "hypothesis", "openpyxl", "playwright", "psutil", "pytest", "xlwt"


def uv(*args):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", "--system-certs", *map(str, args)], check=True)


def install(source, scratch):
    package = f"orsched @ git+{CHECKOUT.as_uri()}"
    if source == "wheel":
        uv("build", "--wheel", "--out-dir", scratch, CHECKOUT)
        [package] = scratch.glob("*.whl")
    uv("venv", "--python", sys.executable, scratch / "env")
    uv("pip", "install", "--python", scratch / "env", "--constraint", CHECKOUT / "requirements.txt", package)
    lend_compiled_code(*scratch.glob("env/lib/*/site-packages"))
    return scratch / "env" / "bin" / "orsched"


def lend_compiled_code(packages):
    """Python and the solver use these copies only where the installed source is the same."""
    own = Path(sysconfig.get_path("purelib"))
    for root, pattern in ((own, "**/__pycache__/*.pyc"), (CHECKOUT, "solver_core/**/__pycache__/*.nb[ic]")):
        for file in root.glob(pattern):
            copy = packages / file.relative_to(root)
            if copy.parents[1].is_dir():
                copy.parent.mkdir(exist_ok=True)
                shutil.copy(file, copy)


def check(source):
    with TemporaryDirectory() as name:
        scratch = Path(name)
        orsched, folder = install(source, scratch), scratch / "demo"
        subprocess.run([orsched, "demo", "--dir", folder], cwd=scratch, check=True)
        sql = "SELECT hospital FROM daily_efficiency GROUP BY 1 HAVING sum(savings) > 0"
        found = subprocess.check_output(
            [orsched, "query", sql, "--dir", folder, "--format", "json"], cwd=scratch
        )
        assert len(json.loads(found)) == 3, "each demo hospital should save something"
        assert len(list((folder / "reports").rglob("*.html"))) > 50, "the reports are missing"
        with planner(orsched, folder, cwd=scratch) as served:
            static = [f"/static/{file.name}" for file in (CHECKOUT / "pipelines/planner/static").iterdir()]
            monday = date.today() - timedelta(days=date.today().weekday())
            for path in ("/", f"/day?hospital=synthetic_1&date={monday}", "/report.css", *static):
                assert served.request(path)[0] == 200, f"the planner lacks {path}"
        with web_ui(orsched, folder, cwd=scratch) as ui:
            assert {"day_plans", "schedule", "reports"} <= ui.assets()
    print(f"Installed from {source}: the demo, the planner and the web UI work.")


def check_lowest():
    with TemporaryDirectory() as scratch:
        python = Path(scratch, "bin", "python")
        uv("venv", "--python", sys.executable, scratch)
        lowest = "--resolution", "lowest-direct", "--only-binary", ":all:"
        uv("pip", "install", "--python", python, *lowest, "-r", CHECKOUT / "pyproject.toml")
        uv("pip", "install", "--python", python, "--constraint", CHECKOUT / "requirements.txt", *TEST_TOOLS)
        uv("pip", "install", "--python", python, "--no-deps", "--editable", CHECKOUT)
        lend_compiled_code(*Path(scratch).glob("lib/*/site-packages"))
        subprocess.run([python, "-m", "pytest", "--quiet", *LOWEST_TESTS], cwd=CHECKOUT, check=True)
    print("The lowest versions work.")


if __name__ == "__main__":
    if sys.argv[1:] not in (["wheel"], ["git"], ["lowest"]):
        sys.exit(__doc__)
    check_lowest() if sys.argv[1] == "lowest" else check(sys.argv[1])
