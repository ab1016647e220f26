"""A data folder driven as a user would, and a small hospital whose best plans can be worked out by eye."""

import os
import shutil
import sys
import time
from datetime import date, timedelta
from pathlib import Path

import duckdb
import pytest

from pipelines.cli import main
from pipelines.cli.accept import decide
from pipelines.common.folder import DataFolder
from pipelines.days.staging import stage_cases
from pipelines.decisions.renaming import follow_renames
from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
from pipelines.solving.plan_days import plan_days
from pipelines.store.access import open_store
from pipelines.warehouse.publish import publish

ORSCHED = str(Path(sys.executable).with_name("orsched"))
HEADER = "case_id,surgery_date,scheduled_start,planned_minutes,surgeon,room,service"
SETTINGS = '[hospital.main]\nday_start = "08:00"\nshift_minutes = [480]\nturnover_minutes = 0\n'
MONDAY, TUESDAY, WEDNESDAY = "2025-03-03", "2025-03-04", "2025-03-05"
# A Monday at least three days ahead, so that its bookings can be made in good time.
COMING = str(date.today() + timedelta(days=3 + (4 - date.today().weekday()) % 7))
# These hold clock times, so they differ between runs that are otherwise the same.
TIMED_TABLES = ("day_provenance", "extracts")


def three_rooms(day, prefix=None):
    """450 minutes in three rooms. One room holds them, at best by moving b 120 minutes and c 90."""
    prefix = day[-2:] if prefix is None else prefix
    return [
        f"{prefix}a,{day},08:00,150,Ash,R1,general",
        f"{prefix}b,{day},08:30,180,Birch,R2,general",
        f"{prefix}c,{day},12:00,120,Cedar,R3,eyes",
    ]


class Site:
    def __init__(self, root, settings=SETTINGS):
        self.folder = DataFolder(Path(root))
        self.folder.inbox.mkdir(parents=True, exist_ok=True)
        if settings is not None:
            self.configure(settings)

    def configure(self, settings):
        self.folder.settings.write_text(settings)

    def drop(self, name, rows, header=HEADER):
        """Put an extract in the inbox, dated after the others and long enough ago to count as copied."""
        age = 3600 - len(list(self.folder.inbox.iterdir()))
        path = self.folder.inbox / name
        path.write_text("\n".join([header, *rows]) + "\n")
        os.utime(path, (time.time() - age,) * 2)
        return path

    def argv(self, *args):
        return [*map(str, args), "--dir", str(self.folder.root)]

    def cli(self, *args):
        return main(self.argv(*args))

    def run(self, *args):
        return self.cli("run", "--workers", 1, *args)

    def plan(self):
        """The pipeline's steps without Dagster's bookkeeping. Returns the number of days solved."""
        settings = load_settings(self.folder.settings).run_with(1, None)
        with open_store(self.folder) as store:
            follow_renames(self.folder, store, settings)
            results = ingest(store, self.folder, settings)
            assert [result.message for result in results if result.outcome == "failed"] == []
            stage_cases(store, settings)
            return plan_days(store, settings, date.min, date.max)

    def update(self):
        solved = self.plan()
        publish(self.folder)
        return solved

    def accept(self, day, hospital="main"):
        decide(self.folder, date.fromisoformat(str(day)), hospital)

    def query(self, sql):
        with duckdb.connect(self.folder.warehouse, read_only=True) as warehouse:
            return warehouse.execute(sql).fetchall()

    def tables(self):
        with duckdb.connect(self.folder.warehouse, read_only=True) as warehouse:
            names = [name for (name,) in warehouse.execute("SHOW TABLES").fetchall()]
            return {name: warehouse.table(name).fetchall() for name in names if name not in TIMED_TABLES}

    def copy(self, root):
        shutil.copytree(self.folder.root, root, symlinks=True)
        return Site(root, settings=None)


def require(program, found):
    if not found:
        (pytest.fail if os.environ.get("ORSCHED_SKIP_NO_TEST") else pytest.skip)(
            f"{program} is not installed"
        )
    return found
