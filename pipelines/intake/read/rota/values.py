"""Reads a rota's rows into typed values. A value that is given but cannot be read becomes None."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from datetime import date

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import any_of, header_key, plain, tidy
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.clock_forms import read_afternoons, read_dotted_times, split_ranges
from pipelines.intake.read.parse.date_order import read_days
from pipelines.intake.read.rota.grid import HOURS, SESSION_NAME, split_rooms
from pipelines.intake.read.rota.table import question_owners, read_table
from pipelines.intake.read.rota.weeks import read_recurrences, split_owner
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.recurrence import read_weekdays, split_weekdays
from pipelines.intake.values.stamps import Stamps
from pipelines.intake.values.words import NO, STATUS, SURELY_CANCELLED, word_key
from pipelines.settings import HospitalSettings

DAY_MINUTES = 24 * 60
OPEN, CLOSED, CANCELLED, VOID = "open", "closed", "cancelled", "void"

_SHUT = any_of("closed, unstaffed, not staffed, out of service, out of use, ferme, fermee, geschlossen")
_SHUT_ALONE = any_of(
    "close, closure, shut, shutdown, maintenance, deep clean, refurbishment, no staff, no list, no session, "
    "not in use, not available, unavailable, not running, audit, audit day, bank holiday, cerrado, chiuso, "
    "gesloten"
)
# "Closed fractures" is a list, and "Closed for repairs" is none.
_CLOSURE = re.compile(rf"(?:.* )?{_SHUT}(?: (?:for|due|until|all day|am|pm)\b.*)?|(?:planned )?{_SHUT_ALONE}")
_CANCELLATION = re.compile(rf"(?:.* )?{any_of(SURELY_CANCELLED)}(?: (?:by|for|due|on)\b.*)?")
_STATES = {
    OPEN: f"{STATUS['booked']}, open, staffed, running, held, live, current, available, allocated, used, ok",
    CANCELLED: f"{STATUS['cancelled']}, suspended, stood down, not held",
    VOID: "inactive, deleted, void, voided, draft, superseded, obsolete, archived",
}
_STATE_OF = {word_key(word): state for state, words in _STATES.items() for word in words.split(", ")}
_SESSIONS = {"morning": "am", "afternoon": "pm", "eve": "evening", "fullday": "allday", "wholeday": "allday"}
_CLOCK_PREFIX = r'(?<!")\bscheduled_(?=start|end)'
_NO_END = (
    r"(?i)\b(2[1-9]|[3-9]\d)\d\d([-/.]\d\d?[-/.]\d\d?\b|\d{4}\b|( .*)?$)|^(ongoing|open|no end|indefinite)"
)


@dataclass(frozen=True)
class RotaRows:
    cells: Cells
    values: dict[str, Array]
    findings: Findings


def read_rota(
    content: bytes, hospital: str, settings: HospitalSettings, rooms: Collection[str] = ()
) -> RotaRows:
    """The hospital's rows, given the keys of its `rooms`. Raises UnreadableFile for a fault of the file."""
    findings = Findings()
    cells = split_rooms(read_table(content, hospital, settings, findings), rooms, findings)
    owners = cells["block"]
    for name in ("service", "surgeon", "owner"):
        owners = owners.where(cells[name].given, cells[name])
    states, is_all_day = _states(cells, owners, findings)
    names = owners.rewritten(lambda text: split_owner(text)[0]).where(
        states != OPEN, Column.blank(len(cells))
    )
    question_owners(cells, names, findings)
    cells = _with_named_hours(cells, ~is_all_day, settings, findings)
    stamps = {name: Stamps.of(cells[name]) for name in ("start", "end")}
    days = _dates(cells, settings, findings)
    starts, ends = _clock_minutes(cells, settings, findings)
    is_all_day |= np.isin(states, [CLOSED, CANCELLED, VOID]) & np.isnan(starts) & stamps["start"].has_date
    nights = (days["end"] - days["start"]).astype("timedelta64[D]") / np.timedelta64(1, "D")
    ends = np.where(np.isnan(nights), np.where(ends == 0, DAY_MINUTES, ends), ends + DAY_MINUTES * nights)
    if (is_night := ~is_all_day & _passes_midnight(starts, ends)).any():
        findings.note("rota", f"Took the hours to pass midnight, on {cells.places(is_night.nonzero()[0])}.")

    def parsed(column: str, parse: Callable[[str], object], blank: object = None) -> Array:
        texts = zip(cells[column].map(parse), cells[column].given, strict=True)
        return np.fromiter((value if given else blank for value, given in texts), object, len(cells))

    def dated(column: str, stand_in: Array, blank: date) -> Array:
        otherwise = np.where(np.isnat(stand_in), np.array(blank), stand_in.astype(object))
        return np.where(Stamps.of(cells[column]).given, days[column].astype(object), otherwise)

    never = np.full(len(cells), "NaT", "datetime64[D]")
    cells = cells.with_columns(to=cells["to"].where(cells["to"].matches(_NO_END), Column.blank(len(cells))))
    values = {
        "room": parsed("room", tidy),
        "weekday": parsed("weekday", lambda text: read_weekdays(split_weekdays(text)[0]), ()),
        "date": dated("date", days["start"], date.min),
        "from": dated("from", never, date.min),
        "to": dated("to", np.where(is_all_day, days["end"], never), date.max),
        "start": np.where(is_all_day, 0, starts),
        "end": np.where(is_all_day, DAY_MINUTES, ends + DAY_MINUTES * is_night),
        "owner": names.map(str),
        "status": states,
    }
    return RotaRows(cells, values | read_recurrences(cells, owners, settings, findings), findings)


def _states(cells: Cells, owners: Column, findings: Findings) -> tuple[Array, Array]:
    """Whether each row is open, closed, cancelled or void, and whether that goes for the whole day."""

    def is_no(name: str) -> Array:
        return cells[name].map(lambda text: word_key(text) in NO.split(", "), bool)

    read = cells["status"].map(lambda text: _STATE_OF.get(word_key(text)) or _said(text))
    states = np.where(cells["status"].given, read, OPEN)
    states = np.where(cells["cancelled"].given & ~is_no("cancelled"), CANCELLED, states)
    states = np.where(is_no("active"), np.where(cells["date"].given, CANCELLED, VOID), states)
    has_hours = np.zeros(len(cells), bool)
    for column in (owners, cells["session"], cells["start"]):
        said = column.map(_said)
        states = np.where(said.astype(bool), said, states)
        has_hours |= column.given & ~said.astype(bool) & (column is not owners)
    is_bare = cells["date"].given & ~(has_hours | cells["end"].given | owners.given) & (states == OPEN)
    if is_bare.any():
        findings.note(
            "rota", f"Took a date with no times as closed, on {cells.places(is_bare.nonzero()[0])}."
        )
    in_words = owners.map(lambda text: bool(_said(text)) and plain(text) != CLOSED, bool)
    for what, rows in ("closed", in_words), ("not staffed", np.isin(states, [CANCELLED, VOID]) & ~in_words):
        if rows.any():
            findings.note("rota", f"Took the session to be {what}, on {cells.places(rows.nonzero()[0])}.")
    states = np.where(is_bare, CLOSED, states)
    return states, np.isin(states, [CLOSED, CANCELLED, VOID]) & ~has_hours


def _said(text: str) -> str | None:
    """As in "CLOSED - maintenance" or "Lind (cancelled)"."""
    pieces = [piece.strip() for piece in re.split(r"[-\u2013\u2014:,;()*!.]", plain(text))]
    if any(map(_CLOSURE.fullmatch, pieces)):
        return CLOSED
    return CANCELLED if any(map(_CANCELLATION.fullmatch, pieces)) else None


def _with_named_hours(cells: Cells, is_timed: Array, settings: HospitalSettings, findings: Findings) -> Cells:
    """Gives hours to the sessions that have only a name, such as AM."""
    known = {_session_key(name): hours for name, hours in settings.session_hours.items()}
    if "allday" not in known and "am" in known and "pm" in known:
        known["allday"] = known["am"][0], known["pm"][1]
    is_name = cells["start"].matches(rf"(?i)^{SESSION_NAME}") | cells["start"].map(
        lambda text: _session_key(text) in known, bool
    )
    names = cells["session"].where(is_name, cells["start"])
    is_named = is_timed & names.given & (is_name | ~cells["start"].given)

    def hours_of(name: str) -> str:
        if written := HOURS.search(name):
            return written[0]
        return "-".join(f"{time:%H:%M}" for time in known.get(_session_key(name), ()))

    hours = names.rewritten(hours_of)
    if len(rows := np.flatnonzero(is_named & ~hours.given)):
        missing = dict.fromkeys(tidy(names.text(row))[:40] for row in rows.tolist())
        wanted = ", ".join(f'"{name}" = "HH:MM-HH:MM"' for name in list(missing)[:5])
        raise UnreadableFile(
            f"the hours of the sessions on {cells.places(rows)} are not given. Set session_hours = "
            f"{{ {wanted} }} for the hospital"
        )
    taken = is_named & ~names.map(lambda name: bool(HOURS.search(name)), bool)
    for name in dict.fromkeys(names.text(row) for row in np.flatnonzero(taken).tolist()):
        findings.note("rota", f'Took "{tidy(name)}" to be {hours_of(name)}, from session_hours.')
    return cells.with_columns(start=cells["start"].where(is_named, hours))


def _session_key(name: str) -> str:
    key = header_key(name).removesuffix("session").removesuffix("list")
    return _SESSIONS.get(key, key)


def _passes_midnight(starts: Array, ends: Array) -> Array:
    """Only where the hours look like a night's, since 13:00 to 5:00 is more likely a slip for 17:00."""
    hours = (ends + DAY_MINUTES - starts) / 60
    is_night: Array = (hours <= 12) | ((hours <= 16) & (starts >= 16 * 60))
    return is_night


def _clock_minutes(cells: Cells, settings: HospitalSettings, findings: Findings) -> list[Array]:
    """The extracts' readers of clocks know these columns by other names."""
    names = {"start": "scheduled_start", "end": "scheduled_end"}
    days = cells["weekday"].where(cells["date"].given, cells["date"])
    cells = cells.with_columns(end=cells["end"], surgery_date=days).renamed(names)
    # Hours that came from a grid's cells or a session's name have no column to speak of.
    cells = split_ranges(cells, findings if names["start"] in cells.layout.match.positions else Findings())
    own_findings = Findings()
    try:
        cells = read_dotted_times(cells, settings.time_format, own_findings)
        cells = read_afternoons(cells, settings, own_findings)
    except UnreadableFile as fault:
        raise UnreadableFile(re.sub(_CLOCK_PREFIX, "", str(fault))) from None
    for topic, note in own_findings.notes:
        findings.note(topic, re.sub(_CLOCK_PREFIX, "the ", note))
    stamps = (Stamps.of(cells[name]) for name in names.values())
    return [np.where(np.isnan(own.offsets), own.seconds // 60, np.nan) for own in stamps]


def _dates(cells: Cells, settings: HospitalSettings, findings: Findings) -> dict[str, Array]:
    """The days in each column, with those that a timestamp gives in `start` and `end`."""
    cells = cells.with_columns(**{name: _date_part(cells[name]) for name in ("start", "end")})
    stamps = {name: Stamps.of(cells[name]) for name in ("date", "from", "to", "start", "end")}
    days, notes = read_days(cells, stamps, settings.date_order)
    findings.notes += notes
    return days


def _date_part(column: Column) -> Column:
    """A bare number, such as 0830, is a time here."""
    dates = Stamps.of(column).dates
    return dates.where(~dates.matches(r"\w+\W+\w+\W+\w+"), Column.blank(len(column.codes)))
