"""Remembers what Dagster was last told about each day, as asking it would take seconds for each year."""

import json
from datetime import date

import dagster as dg

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder

_FILE = "shown_days.json"


def read_shown(instance: dg.DagsterInstance, folder: DataFolder) -> dict[date, str]:
    """A digest of each day's figures. It is empty if it was written for another history of runs."""
    try:
        saved = json.loads((folder.dagster_home / _FILE).read_text())
        if instance.get_run_by_id(saved["run"]) is None:
            return {}
        return {date.fromisoformat(day): shown for day, shown in saved["days"].items()}
    except (FileNotFoundError, ValueError, KeyError):
        return {}


def write_shown(folder: DataFolder, run_id: str, shown: dict[date, str]) -> None:
    days = {day.isoformat(): each for day, each in shown.items()}
    write_atomically(folder.dagster_home / _FILE, json.dumps({"run": run_id, "days": days}))
