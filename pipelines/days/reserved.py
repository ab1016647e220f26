"""A slot that is reserved for a booking to come, and the booking that it gives way to."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from duckdb import DuckDBPyConnection
from pydantic import AwareDatetime, BaseModel

from pipelines.common.clock import now
from pipelines.days.record import MINUTE
from pipelines.days.requests import Place

ID_PREFIX = "slot-held-"


class ReservedSlot(BaseModel):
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
    surgeons_cases: frozenset[str] | None = None
    """The ids of its surgeon's coming cases when it was made. An older slot has none."""

    @property
    def has_lapsed(self) -> bool:
        return self.lapses_at <= now()


def is_reserved(case_id: str) -> bool:
    """A plan has a reserved slot as one more case that stays put."""
    return case_id.startswith(ID_PREFIX)


def standing_slots(store: DuckDBPyConnection) -> list[ReservedSlot]:
    """Those in the store that still bind their days. Needs the staging tables."""
    store.execute("CREATE TABLE IF NOT EXISTS holds (hold VARCHAR, has_lapsed BOOLEAN)")
    stored = [
        (ReservedSlot.model_validate_json(own), gone) for own, gone in store.execute("FROM holds").fetchall()
    ]
    taken = bookings_of(store, [slot for slot, _ in stored])
    return [slot for slot, has_lapsed in stored if not has_lapsed and slot.id not in taken]


def bookings_of(connection: DuckDBPyConnection, slots: Sequence[ReservedSlot]) -> dict[str, str]:
    """The case that each slot has given way to, by the slot's id. A case stands in for one slot."""
    taken: dict[str, str] = {}
    for _, slot_id, case_id in sorted(match for slot in slots for match in _matches(connection, slot)):
        if slot_id not in taken and case_id not in taken.values():
            taken[slot_id] = case_id
    return taken


def booking_elsewhere(
    connection: DuckDBPyConnection, slot: ReservedSlot, since: date, taken: Collection[str]
) -> tuple[str, Place] | None:
    """A case that may be the slot's booking in another place. Only a person can tell, so the slot stands.

    It is a new case of the surgeon's, on that day or of about that length, and none of those `taken`.
    """
    query = """SELECT case_id, planned_minutes, room, scheduled_start FROM stg_cases
               WHERE hospital = ? AND surgeon = ? AND surgery_date >= ? AND status = 'booked'
               ORDER BY abs(planned_minutes - ?), scheduled_start"""
    cases = connection.execute(query, [slot.hospital, slot.surgeon, since, slot.minutes]).fetchall()
    for id_, minutes, room, start in cases:
        if slot.moves:
            may_be = slot.moves[0] == id_ and slot.moves[1] != (room, start)
        elif start.date() == slot.surgery_date:
            may_be = id_ not in slot.known | (slot.surgeons_cases or set())
        else:
            is_new = slot.surgeons_cases is not None and id_ not in slot.surgeons_cases
            may_be = is_new and 3 * abs(minutes - slot.minutes) <= slot.minutes
        if may_be and id_ not in taken:
            return id_, Place(room, start)
    return None


def _matches(connection: DuckDBPyConnection, slot: ReservedSlot) -> Iterator[tuple[int, str, str]]:
    """The new cases that could be its booking, each with a rank. A cancelled one brings no slot back."""
    query = """SELECT case_id, surgeon, planned_minutes, room, scheduled_start FROM stg_cases
               WHERE hospital = ? AND surgery_date = ?"""
    cases = connection.execute(query, [slot.hospital, slot.surgery_date]).fetchall()
    # Without ids in the extracts a rebooked case looks new, but its old id has then gone.
    has_grown = slot.known <= {id_ for id_, *_ in cases}
    for id_, surgeon, minutes, room, start in cases:
        is_rebooked = slot.moves and slot.moves[0] == id_ and slot.moves[1] != (room, start)
        if id_ in slot.known and not is_rebooked:
            continue
        overlaps = -minutes * MINUTE < start - slot.place.start < slot.minutes * MINUTE
        is_own = surgeon == slot.surgeon
        if overlaps and (is_own or room == slot.place.room):
            yield int(not is_own), slot.id, id_
        elif is_rebooked or (is_own and minutes == slot.minutes and has_grown):
            yield 2, slot.id, id_
