"""Reads a rota's rows into typed values. A value that is given but cannot be read becomes None."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import name_key, tidy
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.meaning.clock_forms import read_afternoons, read_dotted_times, split_ranges
from pipelines.intake.read.parse.date_order import read_days
from pipelines.intake.read.side_table import read_side_table
from pipelines.intake.values.column import Array
from pipelines.intake.values.recurrence import EVERY_WEEK, read_weekdays, read_weeks
from pipelines.intake.values.stamps import Stamps
from pipelines.settings.extract import ExtractSettings

DAY_MINUTES = 24 * 60
_PATTERNS = {
    "hospital": "",
    "room": "or|orsuite",
    "weekday": "days?|weekdays|dayofweek|dow|jour|wochentag",
    "date": "(session|surgery)date|datum|fecha",
    "start": "(session|block)?(start|begin)s?(time)?|opens?|debut|beginn",
    "end": "(session|block)?(end|finish)(e?s)?(time)?|closes?|fin|ende",
    "owner": "(block|session)(owner|holder)|holder|ownedby",
    "surgeon": "consultant",
    "service": "special(i)?ty",
    "weeks": "weeks?(of(the)?month|no|numbers?)?",
    "from": "(valid|effective|date)from|(from|start|first|effective)date",
    "to": "(valid|effective|date)?(to|until)|(to|end|last)date",
}
_NEEDS = [["room"], ["weekday", "date"], ["start"], ["end"]]
_CLOSED = r"(?i)^(closed?|cancell?ed|ferm[eé]e?|geschlossen)$"


@dataclass(frozen=True)
class RotaRows:
    cells: Cells
    values: dict[str, Array]
    findings: Findings


def read_rota(content: bytes, hospital: str, settings: ExtractSettings) -> RotaRows:
    """The hospital's rows. Raises UnreadableFile for a fault of the whole file."""
    cells, findings = _cells(content, settings), Findings()
    is_other = cells["hospital"].map(lambda name: name_key(name) != name_key(hospital), bool)
    if len(cells) and is_other.all():
        raise UnreadableFile(f'{cells.label("hospital")} never names the hospital "{hospital}"')
    cells = cells.take(np.flatnonzero(~is_other))
    if not len(cells):
        raise UnreadableFile("it has no sessions")

    def parsed(column: str, parse: Callable[[str], object], blank: object = None) -> list[object]:
        own = cells[column]
        return [value if given else blank for value, given in zip(own.map(parse), own.given, strict=True)]

    owners = cells["service"].where(cells["surgeon"].given, cells["surgeon"])
    owners = owners.where(cells["owner"].given, cells["owner"])
    is_bare = cells["date"].given & ~(cells["start"].given | cells["end"].given | owners.given)
    if is_bare.any():
        findings.note(
            "rota", f"Took a date with no times as closed, on {cells.places(is_bare.nonzero()[0])}."
        )
    is_all_day = is_bare | cells["start"].matches(_CLOSED)
    is_closed = is_all_day | owners.matches(_CLOSED)
    is_all_day |= is_closed & ~(cells["start"].given | cells["end"].given)
    starts, ends = _clock_minutes(cells, settings, findings)
    ends = np.where(ends == 0, DAY_MINUTES, ends)
    if (is_night := ~is_all_day & _passes_midnight(starts, ends)).any():
        findings.note("rota", f"Took the hours to pass midnight, on {cells.places(is_night.nonzero()[0])}.")
    values = {
        "room": parsed("room", tidy),
        "weekday": parsed("weekday", read_weekdays, ()),
        "weeks": parsed("weeks", read_weeks, EVERY_WEEK),
        **_dates(cells, settings, findings),
    }
    arrays = {name: np.fromiter(own, object, len(cells)) for name, own in values.items()} | {
        "start": np.where(is_all_day, 0, starts),
        "end": np.where(is_all_day, DAY_MINUTES, ends + DAY_MINUTES * is_night),
        "owner": np.where(is_closed, np.array(None), owners.map(tidy)),
        "is_closed": is_closed,
    }
    return RotaRows(cells, arrays, findings)


def _passes_midnight(starts: Array, ends: Array) -> Array:
    """Only where the hours look like a night's, since 13:00 to 5:00 is more likely a slip for 17:00."""
    hours = (ends + DAY_MINUTES - starts) / 60
    is_night: Array = (hours <= 12) | ((hours <= 16) & (starts >= 16 * 60))
    return is_night


def _cells(content: bytes, settings: ExtractSettings) -> Cells:
    try:
        return read_side_table(content, _PATTERNS, _NEEDS, settings)
    except UnreadableFile:
        # With no other headers for them, "from" and "to" are the times.
        patterns = {name: own for name, own in _PATTERNS.items() if name not in ("from", "to")}
        patterns |= {"start": "from", "end": "to|until"}
        patterns |= {"from_date": _PATTERNS["from"], "to_date": _PATTERNS["to"]}
        with suppress(UnreadableFile):
            cells = read_side_table(content, patterns, _NEEDS, settings)
            return cells.with_columns(**{"from": cells["from_date"], "to": cells["to_date"]})
        raise


def _clock_minutes(cells: Cells, settings: ExtractSettings, findings: Findings) -> list[Array]:
    """The extracts' readers of clocks know these columns by other names."""
    names = {"scheduled_start": "start", "scheduled_end": "end"}
    cells.layout.match.positions.update(
        {new: cells.layout.match.positions[old] for new, old in names.items()}
    )
    days = cells["weekday"].where(cells["date"].given, cells["date"])
    cells = cells.with_columns(**{new: cells[old] for new, old in names.items()}, surgery_date=days)
    cells = read_dotted_times(split_ranges(cells, findings), settings.time_format, findings)
    cells = read_afternoons(cells, settings, findings)
    stamps = (Stamps.of(cells[name]) for name in names)
    return [np.where(np.isnan(own.offsets), own.seconds // 60, np.nan) for own in stamps]


def _dates(cells: Cells, settings: ExtractSettings, findings: Findings) -> dict[str, list[object]]:
    """A blank leaves the start or the end of the session's period open."""
    blanks = {"date": date.min, "from": date.min, "to": date.max}
    stamps = {name: Stamps.of(cells[name]) for name in blanks}
    days, notes = read_days(cells, stamps, settings.date_order)
    findings.notes += notes
    return {
        name: np.where(stamps[name].given, days[name].astype(object), np.array(blank)).tolist()
        for name, blank in blanks.items()
    }
