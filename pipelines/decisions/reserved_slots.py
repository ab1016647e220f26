"""Slots that are held for a booking to come. Each is a file, so holding one needs no lock."""

import json
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path

from duckdb import DuckDBPyConnection
from pydantic import AwareDatetime, BaseModel

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.bookings import MINUTE
from pipelines.days.requests import Place
from pipelines.decisions.files import read_records
from pipelines.store.bulk import replace_table

ID_PREFIX = "slot-held-"
KEPT_AFTER_ITS_DAY = timedelta(days=7)


class Hold(BaseModel):
    id: str
    hospital: str
    surgery_date: date
    surgeon: str
    service: str | None
    minutes: int
    place: Place
    lapses_at: AwareDatetime
    by: str
    known: frozenset[str]
    """The ids of the day's cases when it was made. None of them can be its booking."""
    moves: tuple[str, Place] | None = None
    """The late case that it is for, and where that was booked."""

    @property
    def has_lapsed(self) -> bool:
        return self.lapses_at <= datetime.now(UTC)


def is_hold(case_id: str) -> bool:
    """A plan has a held slot as one more case that stays put."""
    return case_id.startswith(ID_PREFIX)


def write_hold(folder: DataFolder, hold: Hold) -> None:
    write_atomically(_file(folder, hold), hold.model_dump_json())


def _file(folder: DataFolder, hold: Hold) -> Path:
    return folder.planner / "holds" / f"{hold.id}.json"


def read_holds(folder: DataFolder) -> list[Hold]:
    """In order of start, with those that have lapsed or given way."""
    files = (folder.planner / "holds").glob(f"{ID_PREFIX}*.json")
    found = read_records(files, Hold, "A hold", "Hold that slot again.")
    return sorted(found, key=lambda hold: (hold.place.start, hold.id))


def release_hold(folder: DataFolder, id_: str) -> None:
    for hold in read_holds(folder):
        if hold.id == id_:
            _file(folder, hold).unlink(missing_ok=True)


def unlapsed_holds(folder: DataFolder) -> dict[str, str]:
    """The day of each, by its id."""
    return {hold.id: str(hold.surgery_date) for hold in read_holds(folder) if not hold.has_lapsed}


def note_as_planned(folder: DataFolder, holds: dict[str, str]) -> None:
    write_atomically(folder.planner / "planned_holds.json", json.dumps(holds))


def days_with_unplanned_holds(folder: DataFolder) -> set[date]:
    """Those on which a hold was made, was released or has lapsed since the planner last saved."""
    try:
        planned = json.loads((folder.planner / "planned_holds.json").read_bytes())
    except (FileNotFoundError, ValueError):
        planned = {}
    return {date.fromisoformat(day) for _, day in planned.items() ^ unlapsed_holds(folder).items()}


def store_holds(folder: DataFolder, store: DuckDBPyConnection) -> None:
    """The table only copies the files, so it is no part of the store's format."""
    holds = read_holds(folder)
    rows = [(hold.model_dump_json(), hold.has_lapsed) for hold in holds]
    replace_table(store, "holds", "hold VARCHAR, has_lapsed BOOLEAN", rows)
    for hold in holds:
        if hold.surgery_date + KEPT_AFTER_ITS_DAY < date.today():
            _file(folder, hold).unlink(missing_ok=True)


def standing_holds(store: DuckDBPyConnection) -> list[Hold]:
    """Those in the store that still bind their days. Needs the staging tables."""
    store.execute("CREATE TABLE IF NOT EXISTS holds (hold VARCHAR, has_lapsed BOOLEAN)")
    stored = [(Hold.model_validate_json(own), gone) for own, gone in store.execute("FROM holds").fetchall()]
    taken = bookings_of(store, [hold for hold, _ in stored])
    return [hold for hold, has_lapsed in stored if not has_lapsed and hold.id not in taken]


def bookings_of(connection: DuckDBPyConnection, holds: Sequence[Hold]) -> dict[str, str]:
    """The case that each hold has given way to, by the hold's id. A case stands in for one hold."""
    taken: dict[str, str] = {}
    for _, hold_id, case_id in sorted(match for hold in holds for match in _matches(connection, hold)):
        if hold_id not in taken and case_id not in taken.values():
            taken[hold_id] = case_id
    return taken


def _matches(connection: DuckDBPyConnection, hold: Hold) -> Iterator[tuple[int, str, str]]:
    """The new cases that could be its booking, each with a rank. A cancelled one brings no hold back."""
    query = """SELECT case_id, surgeon, planned_minutes, room, scheduled_start FROM stg_cases
               WHERE hospital = ? AND surgery_date = ?"""
    cases = connection.execute(query, [hold.hospital, hold.surgery_date]).fetchall()
    # Without ids in the extracts a rebooked case looks new, but its old id has then gone.
    has_grown = hold.known <= {id_ for id_, *_ in cases}
    for id_, surgeon, minutes, room, start in cases:
        is_rebooked = hold.moves and hold.moves[0] == id_ and hold.moves[1] != (room, start)
        if id_ in hold.known and not is_rebooked:
            continue
        overlaps = -minutes * MINUTE < start - hold.place.start < hold.minutes * MINUTE
        is_own = surgeon == hold.surgeon
        if overlaps and (is_own or room == hold.place.room):
            yield int(not is_own), hold.id, id_
        elif is_rebooked or (is_own and minutes == hold.minutes and has_grown):
            yield 2, hold.id, id_
