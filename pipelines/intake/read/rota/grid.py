"""Spreads a rota to one room and session a row, where a row or a cell holds several."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

import numpy as np
import pyarrow as pa

from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key, name_key, plain, tidy
from pipelines.intake.read.cells import SHORT, Cells
from pipelines.intake.values.column import Column
from pipelines.intake.values.marks import ROOM_HEADING
from pipelines.intake.values.recurrence import read_weekdays
from pipelines.intake.values.stamps import Stamps
from pipelines.intake.values.words import NO, YES, word_key
from pipelines.settings.base import WEEKDAYS

Row = Mapping[str, str]

SESSION_NAME = r"(?:[ap]\.?m\b\.?|morning|afternoon|evening|eve|night|(?:all|full|whole)[ -]?day)"
_CLOCK = r"(?:\d\d?[:.h]\d\d(?::00)?(?: ?[ap]m)?|\d{3,4}|\d\d? ?[ap]m)"
_TO = r" ?(?:[-\u2013]|to) ?"
# Two bare numbers, as in "1-3", may be weeks or part of a name.
HOURS = re.compile(rf"(?i)\b(?:{_CLOCK}{_TO}(?:{_CLOCK}|\d\d?)|\d\d?{_TO}{_CLOCK})\b")
_TICKS, _CROSSES = {*YES.split(", "), "\u2713", "\u2714"}, {*NO.split(", "), "", "-", "\u2013", "\u2014"}
_EVERY_ROOM = re.compile(r"all( (rooms|theatres|theaters|ors))?")
_MOST_ROOMS = 60


def spread_grids(cells: Cells, findings: Findings) -> Cells:
    """Where the headers name weekdays, dates, rooms or weeks, a cell holds a tick, an owner or nothing."""
    kinds: list[tuple[str, Callable[[str, Row], Row | None], bool]] = [
        ("days", _day_in, cells["weekday"].is_blank and cells["date"].is_blank),
        ("rooms", _room_in, "room" not in cells.columns),
        ("weeks", _week_in, "weeks" not in cells.columns),
    ]
    for kind, meaning_of, is_lacking in kinds:
        meanings: dict[str, Row] = {}
        for name in (name for name in cells.columns if name[0] == "#" and is_lacking):
            header = tidy(cells.layout.headers[cells.layout.match.positions[name]])
            if meaning := meaning_of(header, next(reversed(meanings.values()), {})):
                meanings[name] = meaning
        if meanings:
            first, *others = map(cells.label, meanings)
            findings.note("rota", f"Read {first}{f' to {others[-1]}' if others else ''} as a grid of {kind}.")
            cells = _spread(cells, _entries(cells, meanings, kind)).without(meanings)
    return cells


def split_rooms(cells: Cells, known: Collection[str], findings: Findings) -> Cells:
    """`known` holds the keys of the extracts' rooms, whose own names may look like lists."""
    written = cells["room"].map(lambda text: (tidy(text),) if name_key(text) in known else _rooms(text))
    named = dict.fromkeys(room for own in written for room in own or ())
    every = [*{name_key(room): room for room in named if not _EVERY_ROOM.fullmatch(plain(room))}.values()]
    lists = [
        every if own and _EVERY_ROOM.fullmatch(plain(own[0])) and every else own or [""] for own in written
    ]
    if several := [row for row, own in enumerate(lists) if len(own) > 1]:
        example = f'"{tidy(cells["room"].text(several[0]))}" as {len(lists[several[0]])} rooms'
        findings.note("rota", f"Read several rooms in a cell on {cells.places(several)}, such as {example}.")
    return _spread(cells, ((row, {"room": room}) for row, own in enumerate(lists) for room in own))


def has_dates(column: Column) -> bool:
    """Dates alone, with no time in the column."""
    stamps = Stamps.of(column)
    is_day = ~np.isnat(stamps.days("day-first")) | ~np.isnat(stamps.days("month-first"))
    return bool(is_day.any()) and not (stamps.seconds > 0).any() and not stamps.has_bad_time.any()


def _rooms(text: str) -> tuple[str, ...]:
    """In "Theatres 1, 2 & 4-6" a bare number takes the name before it."""
    # A long name may be wrapped in its cell.
    text = text if all(re.search(r"\d", line) for line in text.splitlines()) else tidy(text)
    if not re.search(r"[\d,;]", text):
        return (tidy(text),)
    rooms, stem = [], ""
    for part in filter(
        None, map(tidy, re.split(r"[,;\n]|(?:(?<=\d)|(?<=\d[A-Za-z])) ?(?:[/&+]|and )", text))
    ):
        match = re.fullmatch(r"(\D*?)(\d+)(?:([A-Za-z])|\s?(?:[-\u2013]|to)\s?(?:\1)?(\d+))?", part)
        if not match or (match[4] and not 0 < int(match[4]) - int(match[2]) < _MOST_ROOMS):
            rooms.append(part)
            continue
        stem = re.sub(r"(?i)\b(theatre|theater|room|or)s\b", r"\1", match[1]) or stem
        numbers = range(int(match[2]), int(match[4] or match[2]) + 1)
        rooms += [f"{stem}{number:0{len(match[2])}}{match[3] or ''}" for number in numbers]
    return tuple(rooms) if len(rooms) > 1 else (tidy(text),)


def _day_in(header: str, before: Row) -> Row | None:
    said = _hours_in(header, rf"\b{SESSION_NAME}\W*$")
    day = said.pop("owner", "")
    if not day.isdigit() and has_dates(_column([day])):
        return said | {"date": day}
    # In a row of initials, each stands for the day after the last.
    following = WEEKDAYS[(read_weekdays(before.get("weekday", "")) or (0,))[-1] % 7]
    day = following if plain(day) == following[0] else day
    return said | {"weekday": day} if len(day) > 1 and read_weekdays(day) and plain(day) != "all" else None


def _room_in(header: str, _: Row) -> Row | None:
    """Any header that is not plainly about something else, since a room's name may be any."""
    is_other = re.search(r"note|comment|remark|week|^id$", plain(header)) and not ROOM_HEADING.match(header)
    return {"room": header} if header and not is_other else None


def _week_in(header: str, _: Row) -> Row | None:
    key = header_key(header)
    match = re.fullmatch(
        r"(?:wom|w|wk|week(?:ofmonth)?)([1-5]|[a-d])|([1-5](?:st|nd|rd|th)|last)(?:week)?", key
    )
    return {"weeks": match[1] or match[2]} if match else None


def _entries(cells: Cells, meanings: Mapping[str, Row], kind: str) -> Iterable[tuple[int, Row]]:
    contents = {name: cells[name].map(_content) for name in meanings}
    is_blank = ~np.any([cells[name].given for name in meanings], axis=0)
    for row in range(len(cells)):
        found = [(own[row], meanings[name]) for name, own in contents.items() if own[row] is not None]
        if cells.shapes[row] > SHORT or (kind == "weeks" and is_blank[row]):
            yield row, {}
        elif kind == "weeks" and found and all(content == found[0][0] for content, _ in found):
            yield row, found[0][0] | {"weeks": ",".join(meaning["weeks"] for _, meaning in found)}
        else:
            yield from ((row, {**meaning, **content}) for content, meaning in found)


def _content(text: str) -> Row | None:
    key = word_key(text)
    return None if key in _CROSSES else {} if key in _TICKS else _hours_in(text, rf"^{SESSION_NAME}(?!\w)")


def _hours_in(text: str, name: str) -> dict[str, str]:
    """The hours or the session's name that a text holds. The rest is taken for the owner."""
    if match := HOURS.search(text) if not re.search(r"\d{4}-\d\d-|-\d\d-\d{4}", text) else None:
        said = {"start": match[0], "end": ""}
    elif match := re.search(f"(?i){name}", text):
        said = {"start": "", "end": "", "session": match[0]}
    else:
        return {"owner": text}
    rest = re.sub(rf"(?i)\(\s*\)|^{SESSION_NAME}(?!\w)", "", text.replace(match[0], " ", 1)).strip(" ,:;-\n")
    return said | {"owner": rest} if rest else said


def _spread(cells: Cells, entries: Iterable[tuple[int, Row]]) -> Cells:
    """A row for each entry, in which its texts replace those of the row that it came from."""
    listed = list(entries)
    cells = cells.take(np.array([row for row, _ in listed], int))
    for name in dict.fromkeys(name for _, texts in listed for name in texts):
        own = _column([texts.get(name, "") for _, texts in listed])
        is_own = np.array([name in texts for _, texts in listed])
        cells = cells.with_columns(**{name: cells[name].where(is_own, own)})
    return cells


def _column(texts: Sequence[str]) -> Column:
    return Column.trimmed(pa.array(texts, pa.string()))
