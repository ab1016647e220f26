"""Carries all that is stored of a hospital over to its new name, or stops the run and says how."""

from duckdb import DuckDBPyConnection

from pipelines.common.console import say
from pipelines.common.errors import UsageError
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.decisions.reserved_slots import reserve, reserved_slots
from pipelines.decisions.submissions import submissions, write_submission
from pipelines.intake.common.names import name_key
from pipelines.intake.load import catalog
from pipelines.intake.load.plan import DEFAULT_HOSPITAL
from pipelines.settings import Settings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction


def follow_renames(folder: DataFolder, store: DuckDBPyConnection, settings: Settings) -> None:
    """Call it before anything is read or staged. Raises UsageError, having changed nothing.

    The only hospital is taken to be renamed when its table is. One of several needs `renamed_from`.
    """
    configured = list(settings.hospital) or [DEFAULT_HOSPITAL]
    known = [name for (name,) in store.execute("FROM known_hospitals").fetchall()]
    stored = catalog.hospitals(store)
    # A store of an earlier format does not know what its settings were, but only those days can be lost.
    earlier = known or [
        name for (name,) in store.execute("SELECT DISTINCT hospital FROM accepted_cases").fetchall()
    ]
    gone = [name for name in stored if name in earlier and name not in configured]
    new = [name for name in settings.hospital if name not in stored and name not in known]
    renames = {
        old: name
        for name, table in settings.hospital.items()
        for old in stored
        if table.renamed_from and name_key(old) == name_key(table.renamed_from) and old != name
    }
    renames |= {old: name for old in gone for name in new if name_key(old) == name_key(name)}
    if not renames and len(stored) == len(configured) == len(gone) == len(new) == 1:
        renames = {gone[0]: new[0]}
    gone, new = [name for name in gone if name not in renames], [n for n in new if n not in renames.values()]
    if gone and new:
        raise UsageError(
            f'{folder.settings}: the hospital "{gone[0]}" is no longer in the settings, and "{new[0]}" is '
            f'new. If it was renamed, add renamed_from = "{gone[0]}" to the new table, and its bookings, '
            "acceptances and ledger are carried over. If they are two hospitals, put the table "
            f'"{gone[0]}" back.'
        )
    for old, name in renames.items():
        _check(folder, store, settings, old, name)
    for old, name in renames.items():
        _rename_files(folder, old, name)
        with transaction(store):
            _rename_rows(store, settings, old, name)
        say(f'The hospital "{old}" is now "{name}", with its bookings, acceptances and ledger.')
    if known != configured:
        with transaction(store):
            store.execute("DELETE FROM known_hospitals")
            insert_rows(store, "known_hospitals", [(name,) for name in configured])


def _check(folder: DataFolder, store: DuckDBPyConnection, settings: Settings, old: str, new: str) -> None:
    """Whatever goes on naming the old hospital would bring it back beside the new one."""
    opening = f'{folder.settings}: "{old}" cannot be renamed "{new}"'
    if old in settings.hospital or new in catalog.hospitals(store):
        raise UsageError(f"{opening}, as both are hospitals here. Remove renamed_from.")
    if name_key(old) == name_key(new):
        return
    for entry in catalog.entries(store):
        if entry.names_hospitals and entry.state == "ingested" and old in entry.hospitals:
            raise UsageError(
                f'{opening}, as {entry.source_file} names it in a column. Put the name "{old}" back.'
            )
    for subfolder in folder.inbox.glob("*"):
        if subfolder.is_dir() and name_key(subfolder.name) == name_key(old):
            raise UsageError(f'{opening} while {subfolder} has its old name. Rename that folder "{new}" too.')


def _rename_files(folder: DataFolder, old: str, new: str) -> None:
    """They go first, as this can be repeated after a kill, while the store still has the old name."""
    for kind in ("drafts", "answers", "boards", "offers"):
        for file in (folder.planner / kind).glob(f"*-{fingerprint(old)}.json"):
            file.replace(file.with_name(file.name.replace(fingerprint(old), fingerprint(new))))
    for slot in reserved_slots(folder):
        if slot.hospital == old:
            reserve(folder, slot.model_copy(update={"hospital": new}))
    for submission in submissions(folder):
        if submission.hospital == old:
            write_submission(folder, submission.model_copy(update={"hospital": new}))


def _rename_rows(store: DuckDBPyConnection, settings: Settings, old: str, new: str) -> None:
    # An extract that was up to date stays so, which matters where its file has gone.
    tables = {old if name == new else name: table for name, table in settings.hospital.items()}
    before, entries = settings.model_copy(update={"hospital": tables}), catalog.entries(store)
    for entry in entries:
        was = catalog.reading_hash(before, entry.hospitals)
        now = catalog.reading_hash(settings, [new if name == old else name for name in entry.hospitals])
        if entry.read_with and catalog.without_procedures(entry.read_with) == catalog.without_procedures(was):
            entry.read_with = now if entry.read_with == was else catalog.without_procedures(now)
    catalog.save_reading(store, entries)
    names = {"old": old, "new": new}
    store.execute(
        "UPDATE stored_extracts SET hospitals = [if(name = $old, $new, name) FOR name IN hospitals]", names
    )
    query = (
        "SELECT table_name FROM duckdb_columns() WHERE column_name = 'hospital' AND database_name != 'temp'"
    )
    for (table,) in store.execute(query).fetchall():
        store.execute(f"UPDATE {table} SET hospital = $new WHERE hospital = $old", names)
