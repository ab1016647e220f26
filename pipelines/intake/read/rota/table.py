"""Finds a rota's columns, and asks about any other that looks as if it limits a session."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pipelines.common.spreadsheet import as_written
from pipelines.intake.common.errors import MissingColumns, UnreadableFile
from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.common.names import header_key, name_key, plain
from pipelines.intake.read.cells import Cells
from pipelines.intake.read.rota.grid import HALF_DAY, has_dates, spread_grids, with_subheaders
from pipelines.intake.read.rota.repeats import filled_down, week_named, with_headed_weeks
from pipelines.intake.read.side_table import read_side_table, unused_columns
from pipelines.intake.values.column import Column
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
# "Closed fractures" and "Day cases only" are names, and limit no hours.
_LIMITING_NAME = (
    r"(?i)\b(alternat|fortnight|bi-?weekly|monthly|(odd|even) (week|month)|(weeks?|wks?) ?[1-5]|suspended"
    r"|except|excluding|until\b|till\b|from\b|term.time|half.day|(summer|winter) only|[1-5] ?[&,+] ?[1-5]\b)"
    rf"|\S\W+{HALF_DAY}|\d:\d\d"
)


def read_table(content: bytes, hospital: str, settings: HospitalSettings, findings: Findings) -> Cells:
    """The hospital's rows, with the hours in `start` and `end` and the period in `from` and `to`."""
    cells = with_subheaders(_without(_located(content, settings), settings.rota_ignores))
    cells = filled_down(with_headed_weeks(cells, findings), settings, findings)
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
    for needs in _NEEDS:
        with suppress(MissingColumns):
            return read_side_table(content, _PATTERNS, needs, settings, week_named)
    # This names what is missing as the manual does.
    return read_side_table(content, _PATTERNS, [["room"], ["weekday", "date"]], settings, week_named)


def _without(cells: Cells, headers: Sequence[str]) -> Cells:
    ignored = set(map(header_key, headers))
    return cells.without(name for name in cells.columns if header_key(cells.header(name)) in ignored)


def _hours_and_period(cells: Cells) -> Cells:
    """Headers such as "start" and "from" stand over times in one rota, and over dates in another."""
    pairs = [("start_time", "end_time"), ("start", "end"), ("hours", ""), ("from", "to")]
    hours = next((pair for pair in pairs if pair[0] in cells.columns and not has_dates(cells[pair[0]])), ())
    periods = [pair for pair in [("first_date", "last_date"), *pairs[:0:-2]] if pair != hours]
    # A word such as "ongoing" may stand among the last dates.
    is_last_date = has_dates(cells["end"]) or (has_dates(cells["start"]) and "end_time" in cells.columns)
    ends = [hours[1], "end_time", *["end"] * (not is_last_date)] if hours else []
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


def question_owners(cells: Cells, owners: Column, findings: Findings) -> None:
    """`owners` are the names that are left once hours and weeks have been read."""
    if len(rows := np.flatnonzero(owners.matches(_LIMITING_NAME))):
        findings.note(
            WARNING,
            f'Does the owner limit a session, as "{owners.text(rows[0])[:60]}" may, on {cells.places(rows)}? '
            "It was read only as a name. If it does, give the session its own hours, weeks, from or to.",
        )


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
