"""Proposes settings from a sample extract, which is read in memory and copied nowhere."""

from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from pipelines.common.folder import DataFolder
from pipelines.intake.errors import MissingColumns, UnreadableFile
from pipelines.intake.findings import WARNING
from pipelines.intake.formats import open_sheets
from pipelines.intake.habits import bears_out, propose
from pipelines.intake.ingest import FileResult, ingest
from pipelines.intake.layout.finding import find_layouts
from pipelines.intake.settings_file import RULE_MEANINGS, Proposal
from pipelines.intake.sources import read_file
from pipelines.intake.staging import stage
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.extract_tables import SCHEMA

_SETTLED = ("settings", "headers", "day_start", "shift_minutes", "turnover_minutes")
_REJECTIONS = """
    SELECT rejection, count(*), min(source_line) FROM stored_rows WHERE rejection IS NOT NULL
    GROUP BY rejection ORDER BY 2 DESC, 3 LIMIT 5
"""
_NOTES = """
    SELECT topic, assumption FROM stg_assumptions
    UNION SELECT 'warning', warning FROM stg_warnings ORDER BY ALL
"""
FIRST_CASES = ("line", "start", "minutes", "room", "surgeon", "planned")
_FIRST_CASES = """
    SELECT
        source_line, strftime(scheduled_start, '%a %Y-%m-%d %H:%M'), planned_minutes, room, surgeon,
        if(is_reschedulable, 'yes', 'no: ' || if(is_urgent, urgency_basis, 'cancelled'))
    FROM stg_cases
    ORDER BY if(source_sheet IS NULL, NULL, surgery_date), source_sheet, source_line LIMIT 6
"""


@dataclass
class Sample:
    result: FileResult
    columns: dict[str, str] = field(default_factory=dict)  # the header for each column, or "" for none
    unused: list[str] = field(default_factory=list)  # the other headers
    hospitals: dict[str, Proposal] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rejections: list[tuple[str, int, int]] = field(default_factory=list)  # reason, rows, first line
    first_cases: list[tuple[object, ...]] = field(default_factory=list)  # as in FIRST_CASES


def read_sample(file: Path, hospital: str) -> Sample:
    """`hospital` is for rows that name none. A file that cannot be read gives what did match."""
    matched, offered, headers = _survey(file, {})
    recorded = {column: header for column, header in offered.items() if column not in RULE_MEANINGS}
    if recorded:
        matched, offered, headers = _survey(file, recorded)
    rules = {column: header for column, header in offered.items() if column in RULE_MEANINGS}
    sample, borne_out = _read(file, hospital, recorded, rules)
    tried = rules
    while borne_out != tried:
        # One at a time, as a column that is no rule rejects the rows that would bear out another.
        wrong = next(column for column in RULE_MEANINGS if column in tried.keys() - borne_out.keys())
        tried = {column: header for column, header in tried.items() if column != wrong}
        sample, borne_out = _read(file, hospital, recorded, tried)
    for column, header in rules.items():
        sample.notes.append(
            f'Proposed "{header}" as a rule: {RULE_MEANINGS[column]}. If it is not, delete its line.'
            if column in borne_out
            else f'Did not take "{header}" as a rule: the file does not show that {RULE_MEANINGS[column]}.'
        )
    found = {column: header for column, header in sample.result.findings.columns.items() if headers}
    sample.columns = matched | borne_out | found
    sample.unused = [header for header in headers if header not in sample.columns.values()]
    return sample


def _read(
    file: Path, hospital: str, columns: dict[str, str], rules: dict[str, str]
) -> tuple[Sample, dict[str, str]]:
    """The sample with these columns and rule columns mapped, and the rules that it bears out."""
    settings = Settings(hospital={hospital: HospitalSettings(columns={**columns, **rules})})
    with duckdb.connect(config={"temp_directory": ""}) as store, TemporaryDirectory() as nowhere:
        store.execute(SCHEMA + "SET enable_progress_bar = false")
        [result] = ingest(store, DataFolder(Path(nowhere)), settings, [file])
        stage(store, settings)
        sample = Sample(result)
        for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY ALL").fetchall():
            sample.hospitals[name] = propose(store, name)
        notes = store.execute(_NOTES).fetchall()
        sample.notes = [note for topic, note in notes if topic not in (*_SETTLED, WARNING)]
        sample.warnings = [note for topic, note in notes if topic == WARNING]
        sample.rejections = store.execute(_REJECTIONS).fetchall()
        sample.first_cases = store.execute(_FIRST_CASES).fetchall()
        return sample, {column: header for column, header in rules.items() if bears_out(store, column)}


def _survey(file: Path, columns: dict[str, str]) -> tuple[dict[str, str], dict[str, str], list[str]]:
    """The headers that are read, those that would be if they were mapped, and all of them."""
    settings = HospitalSettings(columns={**columns})
    try:
        layouts = find_layouts(open_sheets(read_file(file), settings), settings)
    except MissingColumns as fault:
        return fault.matched, fault.offered, []
    except UnreadableFile:
        return {}, {}, []
    # A mapped header must be in every sheet.
    first, *others = (layout.matched() for layout in layouts)
    matched = {
        column: header for column, header in first.items() if all(o.get(column) == header for o in others)
    }
    headers = [header for header in layouts[0].all_headers() if header not in first.values()]
    return matched, layouts[0].offered(), [*matched.values(), *headers]
