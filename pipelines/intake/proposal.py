"""Proposes settings from a sample extract, which is read in memory and copied nowhere."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from duckdb import DuckDBPyConnection

from pipelines.common.folder import DataFolder
from pipelines.intake.errors import MissingColumns, UnreadableFile
from pipelines.intake.ingest import FileResult, ingest
from pipelines.intake.layout import find_layout
from pipelines.intake.settings_file import Proposal
from pipelines.intake.sources import read_file
from pipelines.intake.staging import stage
from pipelines.settings import HospitalSettings, Settings
from pipelines.settings.base import WEEKDAYS
from pipelines.store.extract_tables import SCHEMA

_SHIFTS = (480, 600, 720)
_SETTLED = ("settings", "headers", "day_start", "shift_minutes", "turnover_minutes")
_REJECTIONS = """
    SELECT rejection, count(*), min(source_line) FROM stored_rows WHERE rejection IS NOT NULL
    GROUP BY rejection ORDER BY 2 DESC, 3 LIMIT 5
"""
_ROOM_DAYS = """
    WITH room_days AS (
        SELECT max(date_diff('minute', day_start, scheduled_start) + planned_minutes) AS minutes
        FROM stg_cases JOIN stg_days USING (hospital, surgery_date)
        WHERE is_reschedulable AND hospital = ?
        GROUP BY surgery_date, room
    )
    SELECT quantile_disc(minutes, 0.5), quantile_disc(minutes, 0.95) FROM room_days
"""


@dataclass
class Sample:
    result: FileResult
    columns: dict[str, str]  # the header matched to each column
    hospitals: dict[str, Proposal] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    rejections: list[tuple[str, int, int]] = field(default_factory=list)  # reason, rows, first line


def read_sample(file: Path, hospital: str) -> Sample:
    """`hospital` is for rows that name none. A file that cannot be read gives what did match."""
    settings = Settings(hospital={hospital: HospitalSettings()})
    with duckdb.connect(config={"temp_directory": ""}) as store, TemporaryDirectory() as nowhere:
        store.execute(SCHEMA + "SET enable_progress_bar = false")
        [result] = ingest(store, DataFolder(Path(nowhere)), settings, [file])
        stage(store, settings)
        sample = Sample(result, _matched(file))
        for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY ALL").fetchall():
            sample.hospitals[name] = _propose(store, name)
        notes = store.execute("SELECT DISTINCT topic, assumption FROM stg_assumptions ORDER BY ALL")
        sample.notes = [note for topic, note in notes.fetchall() if topic not in _SETTLED]
        sample.rejections = store.execute(_REJECTIONS).fetchall()
    return sample


def _matched(file: Path) -> dict[str, str]:
    try:
        return find_layout(read_file(file), HospitalSettings()).matched()
    except MissingColumns as fault:
        return fault.matched
    except UnreadableFile:
        return {}


def _propose(store: DuckDBPyConnection, hospital: str) -> Proposal:
    starts = store.execute(
        "SELECT iso_weekday, usual_minute, start_minute FROM stg_day_starts WHERE hospital = ? ORDER BY ALL",
        [hospital],
    ).fetchall()
    minutes = {"default": starts[0][1]} | {
        WEEKDAYS[day - 1]: own for day, usual, own in starts if own != usual
    }
    [(turnover, gaps)] = store.execute(
        "SELECT turnover_minutes, gaps_measured FROM stg_turnovers WHERE hospital = ?", [hospital]
    ).fetchall()
    [room_days] = store.execute(_ROOM_DAYS, [hospital]).fetchall()
    shifts = {min((s for s in _SHIFTS if s >= used), default=_SHIFTS[-1]) for used in room_days if used}
    day_start = {day: f"{minute // 60:02}:{minute % 60:02}" for day, minute in minutes.items()}
    return Proposal(day_start, sorted(shifts), turnover if gaps else None)
