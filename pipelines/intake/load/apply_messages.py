"""Makes a row of each stored message, with its case as it then stood, and validates it like any other."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from duckdb import DuckDBPyConnection

from pipelines.intake.common.findings import FileResult
from pipelines.intake.common.names import name_key
from pipelines.intake.common.sheet import Sheet
from pipelines.intake.load.messages import unapplied_cases
from pipelines.intake.load.rows import insert, row_tables
from pipelines.intake.read.cells import Cells, Match, TableLayout
from pipelines.intake.read.meaning.sites import name_rooms
from pipelines.intake.read.parse import Rows, parse_rows
from pipelines.intake.sources.hl7.events import CANCELLED
from pipelines.intake.sources.hl7.history import Step, replay
from pipelines.intake.validate.suite import validate
from pipelines.intake.values.column import Column
from pipelines.settings import Settings
from pipelines.settings.extract import COLUMNS, ExtractSettings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction

_NUMBER = (1 << 32) - 1  # the part of a row's id that is its place in its file
_LISTED_REASONS = 3
_SITES = (
    "The messages name several sites, and no case changes site. Where sites share a room's name, the site "
    'begins that name. If they are one site, set site = "" under [hospital.NAME.hl7].'
)
_PLACES = """
    SELECT site, coalesce(site_room, room) AS own_room FROM stored_rows
    WHERE hospital = ? AND message_turn IS NOT NULL AND rejection IS NULL
    GROUP BY site, own_room ORDER BY min(row_id)
"""
# The rooms that a message itself allows are kept, for a hospital that maps them.
_RENAME_ROOMS = """
    UPDATE stored_rows SET
        site_room = places.own_room, room = places.name, room_key = places.name_key,
        allowed_rooms = coalesce(if($is_mapped, allowed_rooms, NULL), places.site_rooms)
    FROM places
    WHERE
        hospital = $hospital AND message_turn IS NOT NULL AND rejection IS NULL
        AND site IS NOT DISTINCT FROM places.own_site AND coalesce(site_room, room) = places.own_room
        AND (room != places.name OR allowed_rooms IS DISTINCT FROM places.site_rooms)
"""


@dataclass
class Tally:
    """What failed among one file's messages."""

    rejected: int = 0
    checks: Counter[str] = field(default_factory=Counter)
    # By reason: the numbers of the rejected messages that neither cancel a case nor are completed later.
    useless: dict[str, list[int]] = field(default_factory=dict)

    def added_to(self, result: FileResult) -> FileResult:
        """A file with no useful message fails the run, but is kept, as a late booking may complete it."""
        result = replace(result, rows_rejected=self.rejected, checks=self.checks)
        if not 0 < result.rows_read == sum(map(len, self.useless.values())):
            return result
        ranked = sorted(self.useless.items(), key=lambda pair: (-len(pair[1]), min(pair[1])))
        reasons = [
            f"In message {min(numbers)}{f' and {len(numbers) - 1:,} more' * (len(numbers) > 1)}, {reason}"
            for reason, numbers in ranked[:_LISTED_REASONS]
        ]
        every = (
            f"all its {result.rows_read:,} messages are" if result.rows_read > 1 else "its only message is"
        )
        return replace(result, outcome="failed", message=". ".join([f"{every} rejected", *reasons]))


def apply_messages(store: DuckDBPyConnection, settings: Settings, hospital: str) -> dict[int, Tally]:
    """Replays each case that has gained or lost a message. Returns the failures, by extract."""
    tallies: dict[int, Tally] = defaultdict(Tally)
    while steps := [step for case in unapplied_cases(store, hospital) for step in replay(case)]:
        row_ids = np.array([step.message.number for step in steps], np.int64)
        rows = _parse(steps, hospital, settings.of(hospital))
        [failed] = validate([rows])
        # A message that could not be read lacks everything, but has only that one fault.
        is_read = ~rows.unusable["row"]
        failed = {c: at if c == "row_is_understood" else at[is_read[at]] for c, at in failed.items()}
        table = pa.concat_tables(row_tables(rows, failed, row_ids))
        checks = [
            (id_ >> 32, hospital, c, 1, id_) for c, at in failed.items() for id_ in row_ids[at].tolist()
        ]
        notes = {(step.message.number >> 32, hospital, *note) for step in steps for note in step.notes}
        with transaction(store):
            _clear(store, table.select(["row_id"]))
            insert(store, "stored_rows", _as_messages(table, steps))
            insert_rows(store, "stored_checks", checks)
            if _keep_sites_apart(
                store, hospital, is_mapped=bool(settings.of(hospital).hl7.get("allowed_rooms"))
            ):
                notes.add((int(row_ids.max()) >> 32, hospital, "site", _SITES))
            said = (
                store.execute("FROM stored_notes WHERE hospital = ?", [hospital]).fetchall() if notes else []
            )
            insert_rows(store, "stored_notes", sorted(notes.difference(said)))
        for extract_id, _, check, *_ in checks:
            tallies[extract_id].checks[check] += 1
        _count_rejections(tallies, steps, table["rejection"].to_pylist())
    return tallies


def _count_rejections(tallies: dict[int, Tally], steps: list[Step], reasons: list[str | None]) -> None:
    completed = set()
    for (message, _, columns, _), reason in zip(reversed(steps), reversed(reasons), strict=True):
        if reason is None:
            completed.add(message.case_id)
        elif message.fault or message.case_id not in completed:
            tally = tallies[message.number >> 32]
            tally.rejected += 1
            if message.fault or columns.get("status") not in CANCELLED:
                tally.useless.setdefault(reason, []).append(message.number & _NUMBER)


def _keep_sites_apart(store: DuckDBPyConnection, hospital: str, *, is_mapped: bool) -> bool:
    """Names the rooms of all the hospital's messages anew, and returns whether they have several sites."""
    places = store.execute(_PLACES, [hospital]).fetchall()
    rows = [
        (*place, name, name_key(name), rooms)
        for place, (name, rooms) in zip(places, name_rooms(places), strict=True)
    ]
    columns = "own_site VARCHAR, own_room VARCHAR, name VARCHAR, name_key VARCHAR, site_rooms VARCHAR[]"
    store.execute(f"CREATE OR REPLACE TEMP TABLE places ({columns})")
    insert_rows(store, "places", rows)
    store.execute(_RENAME_ROOMS, {"hospital": hospital, "is_mapped": is_mapped})
    store.execute("DROP TABLE places")
    return any(rooms for *_, rooms in rows)


def _parse(steps: list[Step], hospital: str, own: ExtractSettings) -> Rows:
    cases = [step.columns for step in steps]
    given = {"room", "planned_minutes"}.union(*cases)
    texts = {name: [case.get(name, "") for case in cases] for name in COLUMNS if name in given}
    starts = [case.get("scheduled_start", "") for case in cases]
    texts["surgery_date"], texts["scheduled_start"] = [at[:10] for at in starts], [at[11:] for at in starts]
    match = Match({name: place for place, name in enumerate(texts)})
    layout = TableLayout(Sheet(lambda: iter(()), is_typed=True), 1, len(texts), list(texts), match, True)
    columns = {name: Column.of(pa.array(values, pa.string())) for name, values in texts.items()}
    lines = np.arange(len(cases), dtype=np.int32)
    faults = {line: step.message.fault for line, step in enumerate(steps) if step.message.fault}
    cells = Cells([layout], columns, lines, lines, np.zeros(len(cases), np.int8), faults)
    # Times, lengths and statuses were put in plain forms when the messages were read.
    plain = ExtractSettings(timezone=own.timezone, urgency_words=own.urgency_words)
    return parse_rows(cells, np.full(len(cases), hospital, object), plain)


def _as_messages(table: pa.Table, steps: list[Step]) -> pa.Table:
    """Adds what only a message's row has. Its number stands in place of a line's."""
    numbers = [step.message.number & _NUMBER for step in steps]
    said = pc.binary_join_element_wise("in message ", pa.array(numbers).cast(pa.string()), ", ", "")
    rejections = pc.binary_join_element_wise(said, table["rejection"], "")
    own = {"source_line": numbers, "first_copy_line": numbers, "rejection": rejections}
    own["message_turn"] = [step.turn for step in steps]
    own["site"] = pa.array([step.columns.get("site") or None for step in steps], pa.string())
    return pa.table({name: table[name] for name in table.column_names} | own)


def _clear(store: DuckDBPyConnection, row_ids: pa.Table) -> None:
    store.register("replayed", row_ids)
    store.execute("""
        DELETE FROM stored_rows WHERE row_id IN (FROM replayed);
        DELETE FROM stored_checks WHERE row_id IN (FROM replayed);
        UPDATE stored_messages SET is_applied = TRUE WHERE row_id IN (FROM replayed)
    """)
    store.unregister("replayed")
