"""Pulls each hospital's database, and stores the result unless it is unchanged or cannot be trusted."""

from dataclasses import replace
from datetime import date, timedelta

from duckdb import DuckDBPyConnection

from pipelines.common import clock
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import FileResult
from pipelines.intake.load import catalog
from pipelines.intake.load.catalog import Entry
from pipelines.intake.load.rows import result_of, save_rows
from pipelines.intake.read.extract import read_source
from pipelines.intake.sources.database import ALL_HISTORY, Result, fetch, uses_since
from pipelines.intake.sources.last_pull import LastPull, note_pull
from pipelines.intake.validate.reasons import why_no_row_is_usable
from pipelines.intake.validate.suite import validate
from pipelines.settings import Settings
from pipelines.settings.source import DatabaseSource
from pipelines.store.connection import transaction

# The server's days may begin hours after the hospital's, so the query is asked for a day more.
_MARGIN = timedelta(days=1)
# Losing fewer rows is never a sharp fall, however small the list.
_FEW_ROWS = 5
_WHOLE = "The query has no :since, so each pull is taken as all history: a case that it lacks is gone."
# Rows are compared without their places, as a query need not return them in any order.
_COMPARED = """
    WITH earlier AS (
        SELECT
            extract_id,
            min(covers_from) OVER (ORDER BY extract_id ROWS BETWEEN 1 FOLLOWING AND UNBOUNDED FOLLOWING)
                AS covered_from
        FROM stored_extracts
        WHERE kind = 'pull' AND state = 'ingested' AND hospital = $hospital AND extract_id < $id
    ),
    standing AS (
        SELECT * EXCLUDE (row_id, extract_id, source_line, first_copy_line, covered_from)
        FROM stored_rows JOIN earlier USING (extract_id)
        WHERE covered_from IS NULL OR surgery_date < covered_from
        QUALIFY case_id IS NULL OR extract_id = max(extract_id) OVER (PARTITION BY hospital, case_id)
    ),
    in_window AS (FROM standing WHERE surgery_date >= $first OR surgery_date IS NULL),
    pulled AS (
        SELECT * EXCLUDE (row_id, extract_id, source_line, first_copy_line)
        FROM stored_rows WHERE extract_id = $id
    )
    SELECT
        (SELECT count(*) FROM in_window),
        (SELECT count(*) FROM pulled WHERE surgery_date >= $first OR surgery_date IS NULL),
        EXISTS (FROM pulled EXCEPT ALL FROM standing) OR EXISTS (FROM in_window EXCEPT ALL FROM pulled)
"""


class _Unchanged(Exception):
    """Rolls the pull back."""


def pull(
    store: DuckDBPyConnection, folder: DataFolder, settings: Settings, hospital: str, *, in_full: bool = False
) -> FileResult:
    """A failed pull never raises, and changes no row."""
    own = settings.of(hospital)
    assert own.source
    entries = [entry for entry in catalog.entries(store, "pull") if entry.hospital == hospital]
    pulls = [entry for entry in entries if entry.state == "ingested"]
    first_day = ALL_HISTORY
    if pulls and not in_full and pulls[-1].read_with == _reading_hash(settings, pulls[-1]):
        first_day = _window_start(store, own.source, pulls[-1])
    since, asked_at = max(ALL_HISTORY, first_day - _MARGIN), clock.now().timestamp()
    try:
        result = fetch(own.source, since, own.timezone)
        outcome = store_pull(store, settings, hospital, result, first_day)
    except UnreadableFile as fault:
        cause = str(fault)
    except (ValueError, LookupError, ArithmeticError, TypeError) as error:
        # A bug must not block the other sources, and its text is left out as it may quote a patient.
        cause = f"the result could not be read ({type(error).__name__})"
    else:
        catalog.delete(store, *(entry for entry in entries if entry.state == "failed"))
        [(changed_at,)] = store.execute(
            "SELECT epoch(max(ingested_at)) FROM stored_extracts WHERE kind = 'pull' AND hospital = ?",
            [hospital],
        ).fetchall()
        note_pull(folder, hospital, LastPull(str(since), result.digest, changed_at, asked_at))
        return outcome
    name, cause = f"{hospital} database", cause + ". The cases pulled before are kept" * bool(pulls)
    failure = next((entry for entry in entries if entry.state == "failed"), None)
    if failure is None or failure.error != cause:
        failure = failure or Entry(0, "", 0, name, name, "failed", hospital, True, kind="pull")
        with transaction(store):
            catalog.save(store, replace(failure, error=cause))
    return FileResult(name, "failed", cause, is_pull=True)


def store_pull(
    store: DuckDBPyConnection,
    settings: Settings,
    hospital: str,
    result: Result,
    first_day: date = ALL_HISTORY,
) -> FileResult:
    """`result` has every case from `first_day` on. Raises UnreadableFile, and has then stored nothing."""
    if not result.rows:
        raise UnreadableFile("the query returned no rows")
    extract = read_source(result.sheets, settings, hospital, catalog.hospitals(store))
    failed = validate(extract.parts)
    if fault := why_no_row_is_usable(extract.parts, failed):
        raise fault
    source = settings.of(hospital).source
    assert source
    if not uses_since(source.query):
        extract.notes.append((hospital, "source", _WHOLE))
    earlier = [e for e in catalog.entries(store, "pull") if e.hospital == hospital and e.state != "failed"]
    name = f"{hospital} database, pull {len(earlier) + 1}"
    entry = Entry(
        0, "", result.size, name, name, "ingested", hospital, True, kind="pull", covers_from=first_day
    )
    entry.hospitals, entry.names_hospitals = extract.hospitals, extract.names_hospitals
    entry.read_with, entry.digest = _reading_hash(settings, entry), result.digest
    try:
        with transaction(store):
            catalog.save(store, entry)
            [rejected] = save_rows(store, [(entry.extract_id, extract, failed)])
            # The day before the window may be incomplete, and nothing ties these rows to earlier ones.
            store.execute(
                "DELETE FROM stored_rows WHERE extract_id = ? AND case_id IS NULL AND surgery_date < ?",
                [entry.extract_id, first_day],
            )
            _compare_with_earlier(store, entry, source)
    except _Unchanged:
        last = next(one for one in reversed(earlier) if one.state == "ingested")
        if last.read_with != entry.read_with:
            store.execute(
                "UPDATE stored_extracts SET read_with = ?, hospitals = ? WHERE extract_id = ?",
                [entry.read_with, entry.hospitals, last.extract_id],
            )
        return FileResult(f"{hospital} database", "unchanged", "nothing has changed", is_pull=True)
    return replace(result_of(name, extract, failed, rejected), is_pull=True)


def _compare_with_earlier(store: DuckDBPyConnection, pull: Entry, source: DatabaseSource) -> None:
    """Raises _Unchanged if the pull brings nothing new, and UnreadableFile if it has lost too many rows."""
    values = {"hospital": pull.hospital, "id": pull.extract_id, "first": pull.covers_from}
    [(rows_before, rows_now, has_changed)] = store.execute(_COMPARED, values).fetchall()
    if rows_before and not has_changed:
        raise _Unchanged
    lost = rows_before - rows_now
    if lost >= _FEW_ROWS and lost > source.max_shrink * rows_before:
        window = f" from {pull.covers_from} on" * (pull.covers_from != ALL_HISTORY)
        raise UnreadableFile(
            f"the query returned {rows_now:,} row(s){window}, where there were {rows_before:,}. "
            "If so many cases are really gone, set max_shrink = 1 for one run"
        )


def _window_start(store: DuckDBPyConnection, source: DatabaseSource, last: Entry) -> date:
    """The window is counted back from the last pull, or its last case, so that an outage leaves no gap."""
    if not uses_since(source.query):
        return ALL_HISTORY
    [(known_until,)] = store.execute(
        """SELECT least(ingested_at::DATE, (SELECT max(surgery_date) FROM stored_rows WHERE extract_id = $id))
        FROM stored_extracts WHERE extract_id = $id""",
        {"id": last.extract_id},
    ).fetchall()
    return known_until - timedelta(days=source.window_days)


def _reading_hash(settings: Settings, entry: Entry) -> str:
    """When this hash changes, all history is pulled again, as files would be read again."""
    source = settings.of(entry.hospital or "").source
    asked = source and (source.url_env, source.query.split())
    return fingerprint(catalog.reading_hash(settings, entry.hospitals), asked)
