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
from pipelines.intake.settings_file import RULE_MEANINGS, Proposal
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
# Cases that start and end after the surgeon's last, in another room. One inside another is a double booking.
_OVERLAPS = """
    WITH pairs AS (
        SELECT
            surgeon,
            surgery_date,
            room != lag(room) OVER list AS changes_room,
            date_diff('minute', lag(scheduled_start) OVER list, scheduled_start) AS later_by,
            lag(planned_minutes) OVER list - later_by AS minutes,
            changes_room AND later_by > 0 AND minutes > 0 AND minutes < planned_minutes AS is_staggered
        FROM stg_cases
        WHERE is_reschedulable AND hospital = ?
        WINDOW list AS (PARTITION BY surgeon, surgery_date ORDER BY scheduled_start, case_id)
    )
    SELECT
        count(DISTINCT (surgeon, surgery_date)) FILTER (is_staggered),
        count(DISTINCT (surgeon, surgery_date)) FILTER (changes_room),
        count(DISTINCT (surgeon, surgery_date)),
        quantile_disc(minutes, 0.5) FILTER (is_staggered)
    FROM pairs
"""
# Whether the sample bears out each column that looks like a rule.
_BORNE_OUT = {
    "recovery_minutes": "SELECT count(recovery_minutes) > 0 FROM stg_cases",
    "position": "SELECT count(position) > 0 FROM stg_cases",
    "anaesthetist": """
        SELECT count(*) > 0 AND 10 * count(*) FILTER (is_elsewhere) <= count(*) FROM (
            SELECT
                room != lag(room) OVER own
                AND scheduled_start < lag(scheduled_start + to_minutes(planned_minutes)) OVER own
                AS is_elsewhere
            FROM stg_cases WHERE is_reschedulable AND anaesthetist IS NOT NULL
            WINDOW own AS (PARTITION BY hospital, anaesthetist ORDER BY scheduled_start)
        )""",
}


@dataclass
class Sample:
    result: FileResult
    columns: dict[str, str]  # the header matched to each column
    hospitals: dict[str, Proposal] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    rejections: list[tuple[str, int, int]] = field(default_factory=list)  # reason, rows, first line


def read_sample(file: Path, hospital: str) -> Sample:
    """`hospital` is for rows that name none. A file that cannot be read gives what did match."""
    matched, offered = _matched(file)
    sample, borne_out = _read(file, hospital, offered)
    doubts = [
        f'Did not take "{header}" as a rule, as the bookings do not show that {RULE_MEANINGS[column]}.'
        for column, header in offered.items()
        if column not in borne_out
    ]
    if doubts:
        sample, _ = _read(file, hospital, borne_out)
    if "position" in matched and any('Left out "position"' in note for note in sample.notes):
        del matched["position"]
    sample.columns = matched | borne_out
    sample.notes += doubts + [
        f'Proposed "{header}" as a rule: {RULE_MEANINGS[column]}. If it is not, delete the line for {column}.'
        for column, header in borne_out.items()
    ]
    return sample


def _read(file: Path, hospital: str, rules: dict[str, str]) -> tuple[Sample, dict[str, str]]:
    """The sample with these rule columns mapped, and those of them that it bears out."""
    settings = Settings(hospital={hospital: HospitalSettings(columns=dict(rules))})
    with duckdb.connect(config={"temp_directory": ""}) as store, TemporaryDirectory() as nowhere:
        store.execute(SCHEMA + "SET enable_progress_bar = false")
        [result] = ingest(store, DataFolder(Path(nowhere)), settings, [file])
        stage(store, settings)
        sample = Sample(result, {})
        for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY ALL").fetchall():
            sample.hospitals[name] = _propose(store, name)
        notes = store.execute("SELECT DISTINCT topic, assumption FROM stg_assumptions ORDER BY ALL")
        sample.notes = [note for topic, note in notes.fetchall() if topic not in _SETTLED]
        sample.rejections = store.execute(_REJECTIONS).fetchall()
        holds = [column for column in rules if store.execute(_BORNE_OUT[column]).fetchall() == [(True,)]]
    return sample, {column: rules[column] for column in holds}


def _matched(file: Path) -> tuple[dict[str, str], dict[str, str]]:
    """The headers that are read, and those that would be rules if they were mapped."""
    try:
        layout = find_layout(read_file(file), HospitalSettings())
    except MissingColumns as fault:
        return fault.matched, {}
    except UnreadableFile:
        return {}, {}
    return layout.matched(), {column: layout.headers[at] for column, at in layout.match.offered.items()}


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
    return Proposal(day_start, sorted(shifts), turnover if gaps else None, _overlap(store, hospital))


def _overlap(store: DuckDBPyConnection, hospital: str) -> int | None:
    """The median, where it is a habit: of three lists, a fifth of those in two rooms, and 1 in 50 of all."""
    [(staggered, in_two_rooms, lists, minutes)] = store.execute(_OVERLAPS, [hospital]).fetchall()
    return -(-minutes // 5) * 5 if staggered >= max(3, in_two_rooms / 5, lists / 50) else None
