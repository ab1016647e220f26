"""The reserved slots' files. Each slot is one, so that reserving needs no lock."""

import json
from datetime import date, timedelta
from pathlib import Path

from duckdb import DuckDBPyConnection

from pipelines.common.clock import today
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.reserved import ID_PREFIX, ReservedSlot
from pipelines.decisions.files import read_records
from pipelines.store.bulk import replace_table

KEPT_AFTER_ITS_DAY = timedelta(days=7)


def reserve(folder: DataFolder, slot: ReservedSlot) -> None:
    write_atomically(_file(folder, slot), slot.model_dump_json())


def _file(folder: DataFolder, slot: ReservedSlot) -> Path:
    return folder.planner / "holds" / f"{slot.id}.json"


def reserved_slots(folder: DataFolder) -> list[ReservedSlot]:
    """In order of start, with those that have lapsed or given way."""
    files = (folder.planner / "holds").glob(f"{ID_PREFIX}*.json")
    found = read_records(files, ReservedSlot, "A hold", "Hold that slot again.")
    return sorted(found, key=lambda slot: (slot.place.start, slot.id))


def release(folder: DataFolder, id_: str) -> None:
    for slot in reserved_slots(folder):
        if slot.id == id_:
            _file(folder, slot).unlink(missing_ok=True)


def unlapsed_slots(folder: DataFolder) -> dict[str, str]:
    """The day of each, by its id."""
    return {slot.id: str(slot.surgery_date) for slot in reserved_slots(folder) if not slot.has_lapsed}


def note_as_planned(folder: DataFolder, slots: dict[str, str]) -> None:
    write_atomically(folder.planner / "planned_holds.json", json.dumps(slots))


def days_with_unplanned_slots(folder: DataFolder) -> set[date]:
    """Those on which a slot was reserved, was released or has lapsed since the planner last saved."""
    try:
        planned = json.loads((folder.planner / "planned_holds.json").read_bytes())
    except (FileNotFoundError, ValueError):
        planned = {}
    return {date.fromisoformat(day) for _, day in planned.items() ^ unlapsed_slots(folder).items()}


def store_reserved_slots(folder: DataFolder, store: DuckDBPyConnection) -> None:
    """The table only copies the files, so it is no part of the store's format."""
    slots = reserved_slots(folder)
    rows = [(slot.model_dump_json(), slot.has_lapsed) for slot in slots]
    replace_table(store, "holds", "hold VARCHAR, has_lapsed BOOLEAN", rows)
    for slot in slots:
        if slot.surgery_date + KEPT_AFTER_ITS_DAY < today(None):
            _file(folder, slot).unlink(missing_ok=True)
