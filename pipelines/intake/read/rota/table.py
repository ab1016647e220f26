"""Finds a rota's columns, and asks about any other that looks as if it limits a session."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipelines.common.spreadsheet import as_written
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.common.names import header_key, name_key, plain
from pipelines.intake.read.cells import SHORT, Cells
from pipelines.intake.read.layout.fill_down import fill_down, from_above
from pipelines.intake.read.rota.grid import has_dates, spread_grids
from pipelines.intake.read.side_table import read_side_table, unused_columns
from pipelines.intake.values.stamps import Stamps
from pipelines.settings import HospitalSettings

_OF = "(session|block|list|slot|planned|scheduled)*"
_PATTERNS = {
    "hospital": "",
    "room": "or|orsuite|rooms|theatres|theaters",
    "weekday": f"{_OF}(days?|weekdays?|days?of(the)?week|dayname|dow)|jour|wochentag",
    "date": f"({_OF}|surgery)date|datum|fecha",
    "start_time": f"{_OF}((start|begin)s?time|time(from|start)|fromtime|open(ing)?time|startdatetime)",
    "end_time": f"{_OF}((end|finish)(e?s)?time|time(to|end)|totime|clos(e|ing)time|enddatetime)",
    "start": f"{_OF}(start|begin)s?|opens?|debut|beginn",
    "end": f"{_OF}(end|finish)(e?s)?|closes?|fin|ende",
    "from": "von",
    "to": "until|till|bis",
    "first_date": f"(valid|effective|date)from|{_OF}(from|start|first|effective(start)?|begin)date",
    "last_date": f"(valid|effective|date)(to|until)|{_OF}(to|(effective)?end|last|until|expiry)date",
    "hours": f"{_OF}(times?|hours|time(range|slot))|zeit|horaires?",
    "session": "session(name|period)|period|shift|slot|ampm|timeofday",
    "owner": "(block|session|list)(owner|holder)|holder|ownedby|firm|team|(allocated|assigned)to",
    "surgeon": "consultant",
    "service": "special(i)?ty",
    "block": "blockname|allocation",
    "weeks": "(weeks?|wks?)(s?(of|in)(the)?month|no|numbers?|ab|aorb|12|type|pattern)?|wom|abweek",
    "rotation": "(rota|rotation|cycle)weeks?|weeks?(of|in)(the)?(rota|rotation|cycle)|cycle",
    "frequency": "freq|recurrence|recurs|repeats?|pattern|occurrence",
    "interval": "(repeat|weeks?)?(interval|every)(n?weeks)?",
    "status": f"{_OF}(status|state)",
    "cancelled": f"(is)?{_OF}(cancell?ed|closed)(flag|yn|date|on)?|cancel(l?ation)?(flag|date|reason)",
    "active": "(is)?(active|staffed|enabled)(flag|yn)?",
}
_DAYS = ["weekday", "date", "first_date", "start", "start_time"]
_HOURS = ["start", "start_time", "from", "hours", "session"]
# A grid has its weekdays, or else its rooms, in the headers.
_NEEDS = [[["room"], _DAYS, _HOURS], [["room"]], [["weekday", "date"]]]
_LIMITING_HEADER = re.compile(
    r"week|^wk|freq|recur|repeat|interval|alternat|cycle|rotation|status|cancel|closed|closure|active|valid"
    r"|effective|expir|except|exclu|skip|suspend|termtime|season|month|until|^(start|end|from|to)(date|$)"
)
_LIMITING_TEXT = (
    r"(?i)\b(alternate|alternating|fortnight|bi-?weekly|monthly|every (other|\d)|(odd|even) (weeks?|months?)"
    r"|(weeks?|wks?) ?[1-5ab]\b|(1st|2nd|3rd|4th|5th)\b|closed|cancel|not staffed|suspended|except|excluding"
    r"|only\b|until\b|term.time|(from|starts?|ends?) \d)"
)


def read_table(content: bytes, hospital: str, settings: HospitalSettings, findings: Findings) -> Cells:
    """The hospital's rows, with the hours in `start` and `end` and the period in `from` and `to`."""
    cells = _filled_down(_without(_located(content, settings), settings.rota_ignores), settings, findings)
    is_other = cells["hospital"].map(lambda name: name_key(name) != name_key(hospital), bool)
    if len(cells) and is_other.all():
        raise UnreadableFile(f'{cells.label("hospital")} never names the hospital "{hospital}"')
    cells = spread_grids(_hours_and_period(cells.take(np.flatnonzero(~is_other))), findings)
    days = ["weekday", "date", "from", *["start"] * bool(Stamps.of(cells["start"]).has_date.any())]
    for need in (["room"], days, ["start", "session"]):
        if cells.columns.keys().isdisjoint(need):
            raise UnreadableFile(f"no column is headed {' or '.join(need[:2])}")
    if not len(cells):
        raise UnreadableFile("it has no sessions")
    _question_unused(cells, findings)
    return cells.with_columns(**{name: cells[name].rewritten(as_written) for name in ("room", "owner")})


def _located(content: bytes, settings: HospitalSettings) -> Cells:
    try:
        return read_side_table(content, _PATTERNS, _NEEDS[0], settings)
    except UnreadableFile:
        for needs in _NEEDS[1:]:
            with suppress(UnreadableFile):
                return read_side_table(content, _PATTERNS, needs, settings)
        raise UnreadableFile(_fault(content, settings)) from None


def _fault(content: bytes, settings: HospitalSettings) -> str:
    """In the manual's names for the columns."""
    try:
        read_side_table(content, _PATTERNS, [["room"], ["weekday", "date"]], settings)
    except UnreadableFile as fault:
        return str(fault)
    return "no column is headed start"


def _without(cells: Cells, headers: Sequence[str]) -> Cells:
    ignored = set(map(header_key, headers))
    return cells.without(name for name in cells.columns if header_key(cells.header(name)) in ignored)


def _hours_and_period(cells: Cells) -> Cells:
    """Headers such as "start" and "from" stand over times in one rota, and over dates in another."""
    pairs = [("start_time", "end_time"), ("start", "end"), ("hours", ""), ("from", "to")]
    hours = next((pair for pair in pairs if pair[0] in cells.columns and not has_dates(cells[pair[0]])), ())
    periods = [pair for pair in [("first_date", "last_date"), *pairs[:0:-2]] if pair != hours]
    ends = [hours[1], "end_time", *["end"] * (not has_dates(cells["end"]))] if hours else []
    sources = {
        "start": hours[:1],
        "end": ends,
        "from": [first for first, _ in periods],
        "to": [last for _, last in periods if last not in ends],
    }
    found = {new: next((old for old in own if old in cells.columns), None) for new, own in sources.items()}
    spare = {name for pair in pairs + periods for name in pair if name in cells.columns} - {*found.values()}
    names = {old: f"#{old}" for old in spare} | {old: new for new, old in found.items() if old}
    return cells.renamed(names)


def _filled_down(cells: Cells, settings: HospitalSettings, findings: Findings) -> Cells:
    """Merged cells leave blanks. A column that ever repeats the row above was not written so."""
    cells = fill_down(cells, np.ones(len(cells), bool), [], findings)
    has_day = np.any([cells[name].given for name in ("weekday", "date", "first_date")], axis=0)
    has_day |= Stamps.of(cells["from"]).has_date | Stamps.of(cells["start"]).has_date
    is_whole = cells.shapes <= SHORT
    for name in ("hospital", "room", "weekday", "date"):
        column, is_day = cells[name], name in ("weekday", "date")
        if is_day and (has_day & ~column.given).any():
            continue
        blanks = ~column.given & is_whole
        # A row that closes no room in particular may mean them all.
        blanks &= is_day | ~np.any([own.matches("(?i)closed") for own in cells.columns.values()], axis=0)
        is_repeated = (column.given[1:] & (np.diff(column.identities()) == 0)).any()
        named = settings.fill_down
        is_wanted = not is_repeated if named is None or is_day else name in named
        filled = from_above(column, blanks, column.given | ~is_whole)
        if is_wanted and len(rows := np.flatnonzero(blanks & filled.given)):
            said = f"Took a blank in {cells.label(name)} to repeat the cell above it"
            findings.note("rota", f"{said}, on {cells.places(rows)}.")
            cells = cells.with_columns(**{name: filled})
    return cells


def _question_unused(cells: Cells, findings: Findings) -> None:
    others = []
    for name in unused_columns(cells):
        rows = np.flatnonzero(cells[name].matches(_LIMITING_TEXT))
        if not len(rows) and _LIMITING_HEADER.search(header_key(plain(cells.header(name)))):
            rows = np.flatnonzero(cells[name].given)
        if not len(rows):
            others.append(cells.label(name))
            continue
        findings.note(
            WARNING,
            f"Does the column {cells.label(name)} limit a session, as on {cells.places(rows)}? It was not "
            "read. If it does, say so under weeks, from, to or status. If not, list it in rota_ignores.",
        )
    if others:
        findings.note("rota", f"Did not read {', '.join(others)}.")
