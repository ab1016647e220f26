"""Proposes settings from a sample extract, which is read in memory and copied nowhere."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb

from pipelines.common.folder import DataFolder
from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.common.findings import WARNING, FileResult
from pipelines.intake.ingest import ingest
from pipelines.intake.init.settings_file import RULE_MEANINGS, Proposal
from pipelines.intake.init.suggest_settings import is_rule_supported, propose
from pipelines.intake.read.extract import Source
from pipelines.intake.read.formats import open_sheets
from pipelines.intake.read.layout.find_tables import find_layouts
from pipelines.intake.sources.inbox import read_file
from pipelines.intake.staging import stage
from pipelines.settings import HospitalSettings, Settings
from pipelines.settings.source import DatabaseSource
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


Headers = dict[str, str]  # by column
Load = Callable[[duckdb.DuckDBPyConnection, Settings], FileResult]  # stores the sample


@dataclass
class Sample:
    result: FileResult
    columns: dict[str, str] = field(default_factory=dict)  # the header for each column, or "" for none
    companions: dict[str, str] = field(default_factory=dict)  # read as well, though no setting names them
    unused: list[str] = field(default_factory=list)  # the other headers
    hospitals: dict[str, Proposal] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    rejections: list[tuple[str, int, int]] = field(default_factory=list)  # reason, rows, first line
    first_cases: list[tuple[object, ...]] = field(default_factory=list)  # as in FIRST_CASES


def read_sample(file: Path, hospital: str) -> Sample:
    """`hospital` is for rows that name none. A file that cannot be read gives what did match."""

    def load(store: duckdb.DuckDBPyConnection, settings: Settings) -> FileResult:
        with TemporaryDirectory() as nowhere:
            return ingest(store, DataFolder(Path(nowhere)), settings, [file])[0]

    return _sample(
        lambda settings: open_sheets(read_file(file), settings), load, HospitalSettings(), hospital
    )


def read_query(source: DatabaseSource, hospital: str) -> Sample:
    """As `read_sample`, from one run of the query. Raises UnreadableFile if that fails."""
    from pipelines.intake.load.pull import store_pull
    from pipelines.intake.sources.database import ALL_HISTORY, fetch

    result = fetch(source, ALL_HISTORY, None)

    def load(store: duckdb.DuckDBPyConnection, settings: Settings) -> FileResult:
        try:
            return store_pull(store, settings, hospital, result)
        except UnreadableFile as fault:
            return FileResult("The query", "failed", str(fault))

    return _sample(result.sheets, load, HospitalSettings(source=source), hospital)


def _sample(source: Source, load: Load, given: HospitalSettings, hospital: str) -> Sample:
    def read(rules: dict[str, str]) -> tuple[Sample, dict[str, str]]:
        own = given.model_copy(update={"columns": recorded | rules})
        return _read(load, Settings(hospital={hospital: own}), rules)

    matched, offered, headers, companions = _survey(source, {})
    recorded = {column: header for column, header in offered.items() if column not in RULE_MEANINGS}
    if recorded:
        matched, offered, headers, companions = _survey(source, recorded)
    rules = {column: header for column, header in offered.items() if column in RULE_MEANINGS}
    sample, supported = read(rules)
    tried = rules
    while supported != tried:
        # One at a time, as a column that is no rule rejects the rows that would support another.
        wrong = next(column for column in RULE_MEANINGS if column in tried.keys() - supported.keys())
        tried = {column: header for column, header in tried.items() if column != wrong}
        sample, supported = read(tried)
    for column, header in rules.items():
        sample.notes.append(
            f'Proposed "{header}" as a rule: {RULE_MEANINGS[column]}. If it is not, delete its line.'
            if column in supported
            else f'Did not take "{header}" as a rule: the file does not show that {RULE_MEANINGS[column]}.'
        )
    found = {column: header for column, header in sample.result.findings.columns.items() if headers}
    sample.columns = matched | supported | found
    sample.companions = {name: own for name, own in companions.items() if own not in sample.columns.values()}
    used = {*sample.columns.values(), *companions.values()}
    sample.unused = [header for header in headers if header not in used]
    return sample


def _read(load: Load, settings: Settings, rules: dict[str, str]) -> tuple[Sample, dict[str, str]]:
    """The sample as read with these settings, and those of their rule columns that it supports."""
    with duckdb.connect(config={"temp_directory": ""}) as store:
        store.execute(SCHEMA + "SET enable_progress_bar = false")
        result = load(store, settings)
        stage(store, settings)
        sample = Sample(result)
        for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY ALL").fetchall():
            sample.hospitals[name] = propose(store, name)
        notes = store.execute(_NOTES).fetchall()
        sample.notes = [note for topic, note in notes if topic not in (*_SETTLED, WARNING)]
        sample.warnings = [note for topic, note in notes if topic == WARNING]
        sample.rejections = store.execute(_REJECTIONS).fetchall()
        sample.first_cases = store.execute(_FIRST_CASES).fetchall()
        return sample, {
            column: header for column, header in rules.items() if is_rule_supported(store, column)
        }


def _survey(source: Source, columns: Headers) -> tuple[Headers, Headers, list[str], Headers]:
    """The headers that are read, those that would be if they were mapped, all of them, and the companions."""
    settings = HospitalSettings(columns={**columns})
    try:
        layouts = find_layouts(source(settings), settings)
    except MissingColumns as fault:
        return fault.matched, fault.offered, [], {}
    except UnreadableFile:
        return {}, {}, [], {}
    # A mapped header must be in every sheet.
    first, *others = (layout.matched() for layout in layouts)
    matched = {
        column: header for column, header in first.items() if all(o.get(column) == header for o in others)
    }
    headers = [header for header in layouts[0].all_headers() if header not in first.values()]
    return matched, layouts[0].offered(), [*matched.values(), *headers], layouts[0].companions()
