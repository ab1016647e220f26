"""What one SIU message says of its booking."""

from collections.abc import Collection

from pipelines.intake.sources.hl7.booking import SLOT_COLUMNS, Slot
from pipelines.intake.sources.hl7.fields import Fields
from pipelines.intake.sources.hl7.segments import DELETED
from pipelines.intake.sources.hl7.timing import Clock, on_the_wall

_TIMES = ("booked_at", "cancelled_at", "actual_start", "actual_end")


def read_booking(fields: Fields, clock: Clock, mapped: Collection[str]) -> dict[str, str]:
    """The columns that the message gives, as text. A withdrawn value is "". Raises BadMessage.

    `mapped` has the columns whose fields the hospital has chosen.
    """
    values = {}
    for column in (column for column in fields.paths if column not in SLOT_COLUMNS):
        path, text = next(fields.given(column), ("", ""))
        if column in _TIMES and text not in ("", DELETED):
            text = on_the_wall(clock.moment(path, text, needs_time=column.startswith("actual")))
        if text:
            values[column] = "" if text == DELETED else text
    if "room" not in mapped:
        values |= _location(fields)
    return values | Slot(fields, clock, mapped).values()


def _location(fields: Fields) -> dict[str, str]:
    """The first AIL segment that names a place. Its point of care is kept to warn of rooms alike."""
    segments = fields.segments
    places = [[segments.get(path, one) for path in fields.paths["room"]] for one in segments.all("AIL")]
    places = [place for place in places if set(place) - {"", DELETED}]
    if not places:
        return {}
    if len(set(map(tuple, places))) > 1:
        fields.notes.add(("room", "Where a message has several rooms in AIL-3, took the first."))
    room, unit = places[0]
    return {"room": unit} if room in ("", DELETED) else {"room": room, "point_of_care": unit}
