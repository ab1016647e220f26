"""Spreads a rota to one room and session a row, where a row or a cell holds several."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import replace

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.names import header_key, name_key, plain, tidy
from pipelines.intake.read.cells import SHORT, Cells
from pipelines.intake.read.rota.repeats import column_of, without_dittos
from pipelines.intake.read.rota.weeks import split_owner
from pipelines.intake.values.column import Column
from pipelines.intake.values.marks import ROOM_HEADING
from pipelines.intake.values.recurrence import read_weekdays
from pipelines.intake.values.stamps import Stamps
from pipelines.intake.values.words import NO, YES, word_key
from pipelines.settings.base import WEEKDAYS

Row = Mapping[str, str]

SESSION_NAME = r"(?:[ap]\.?m\b\.?|morning|afternoon|evening|eve|night|(?:all|full|whole)[ -]?day)"
HALF_DAY = r"(?:[ap]\.?m\b\.?|(?:morning|afternoon|evening)s?\b)"
# After a name, a bare "AM" may be initials.
_NAMED_HOURS = (
    rf"^{SESSION_NAME}(?!\w)|(?<=\(){SESSION_NAME}(?=s?[ ,)])|\b{SESSION_NAME}(?=s? only\b)"
    r"|(?<=\D[ ,:-])(?:(?-i:[ap]m)\b|(?:morning|afternoon)(?=s?\b))"
)
_DENIAL = re.compile(r"(?i)\b(?:not?|except|excl\w*|closed|shut|cancel\w*|off|free|until|till|from)\b")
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
            cells = without_dittos(cells, list(meanings), findings)
            cells = _spread(cells, _entries(cells, meanings, kind)).without(meanings)
    return cells


def with_subheaders(cells: Cells) -> Cells:
    """A day may be written once, over a second row of headers such as AM and PM."""
    layout, headers = cells.layout, list(cells.layout.headers)
    if not len(cells):
        return cells
    places = {name: layout.match.positions[name] for name in cells.columns}
    # A header that is merged downwards is in both rows.
    below = {
        at: text for name, at in places.items() if (text := cells[name].text(0)) not in ("", headers[at])
    }
    is_hours = (re.fullmatch(f"(?i){SESSION_NAME}", own) or HOURS.fullmatch(own) for own in below.values())
    if len(below) < 2 or not all(is_hours) or any(places[own] in below for own in places if own[0] != "#"):
        return cells
    day = ""
    for at in sorted(below):
        day = headers[at].strip() or day
        headers[at] = f"{day} {below[at]}"
    is_again = np.all([own.identities() == own.identities()[0] for own in cells.columns.values()], axis=0)
    layouts = [replace(own, headers=headers) for own in cells.layouts]
    return replace(cells, layouts=layouts).take(np.flatnonzero(~is_again))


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
    if not day.isdigit() and has_dates(column_of([day])):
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
    contents = {name: cells[name].map(_contents) for name in meanings}
    for name in meanings:
        for row in np.flatnonzero(cells[name].map(_is_unclear, bool))[:1]:
            raise UnreadableFile(
                f'the hours in "{tidy(cells[name].text(row))[:60]}" on {cells.place(row)} are not clear. '
                'Write those that are staffed, as in "Ash 08:00-12:00" or "Ash am / Birch pm"'
            )
    is_blank = ~np.any([cells[name].given for name in meanings], axis=0)
    for row in range(len(cells)):
        found = [(one, meanings[name]) for name, own in contents.items() for one in own[row] or ()]
        if cells.shapes[row] > SHORT or (kind == "weeks" and is_blank[row]):
            yield row, {}
        elif kind == "weeks" and found and all(content == found[0][0] for content, _ in found):
            yield row, found[0][0] | {"weeks": ",".join(meaning["weeks"] for _, meaning in found)}
        else:
            yield from ((row, {**meaning, **content}) for content, meaning in found)


def _contents(text: str) -> list[Row]:
    if (key := word_key(text)) in _CROSSES:
        return []
    return [{}] if key in _TICKS else [_hours_in(part, _NAMED_HOURS) for part in _sessions_in(text)]


def _sessions_in(text: str) -> list[str]:
    """A cell holds several only if each says when it is, since "Ash / Birch" may share one."""
    parts = [part.strip() for part in re.split(r"[;\n]|(?<!\d)/|/(?!\d)", text) if part.strip()]
    owners = [_hours_in(part, _NAMED_HOURS).get("owner", "") for part in parts]
    is_own = (
        owner and (owner != part or split_owner(owner)[1]) for part, owner in zip(parts, owners, strict=True)
    )
    return parts if parts and all(is_own) else [text]


def _is_unclear(text: str) -> bool:
    """Reading just the "pm" of "Ash (not pm)", or one of two ranges, would close the wrong hours."""
    return any(
        len(HOURS.findall(part)) > 1
        if HOURS.search(part)
        else len(halves := re.findall(rf"(?i)(?<!\d )\b{HALF_DAY}", part)) > 1
        or bool(halves and _DENIAL.search(part))
        for part in _sessions_in(text)
    )


def _hours_in(text: str, name: str) -> dict[str, str]:
    """The hours or the session's name that a text holds. The rest is taken for the owner."""
    if match := HOURS.search(text) if not re.search(r"\d{4}-\d\d-|-\d\d-\d{4}", text) else None:
        said = {"start": match[0], "end": ""}
    elif match := re.search(f"(?i){name}", text):
        said = {"start": "", "end": "", "session": match[0]}
    else:
        return {"owner": text}
    rest = text[: match.start()] + re.sub(r"(?i)^s?(?: only)?\b", "", text[match.end() :])
    rest = re.sub(rf"(?i)\([\s,]*\)|^{SESSION_NAME}(?!\w)", "", rest).strip(" ,:;-\n")
    return said | {"owner": rest} if rest else said


def _spread(cells: Cells, entries: Iterable[tuple[int, Row]]) -> Cells:
    """A row for each entry, in which its texts replace those of the row that it came from."""
    listed = list(entries)
    cells = cells.take(np.array([row for row, _ in listed], int))
    for name in dict.fromkeys(name for _, texts in listed for name in texts):
        own = column_of([texts.get(name, "") for _, texts in listed])
        is_own = np.array([name in texts for _, texts in listed])
        cells = cells.with_columns(**{name: cells[name].where(is_own, own)})
    return cells
