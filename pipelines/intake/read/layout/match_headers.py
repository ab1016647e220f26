"""Matches one row of headers to orsched's columns: the mapping first, then the usual names."""

import re
from collections.abc import Mapping, Sequence

from pipelines.intake.common.names import header_key, name_key, tidy
from pipelines.intake.read.cells import DATE_OR_TIME, TENTATIVE, Mapped, Match
from pipelines.intake.values.dates import split_range
from pipelines.intake.values.header_words import concepts, split_header
from pipelines.intake.values.headers import LOOSE, neutral_meaning, recognise, speaks_of_actual_times
from pipelines.settings.extract import OPT_IN_COLUMNS

Ranked = dict[str, dict[int, list[int]]]  # by column, then by rank: positions

# No plan depends on these, and an extract of future days may well lack them.
_DISPENSABLE = ("service", "actual_start", "actual_end", "surgeon_late_minutes", "procedure", "list_order")
_EXTENT = ("planned_minutes", "scheduled_end")
_FIRST_WILL_DO = (*OPT_IN_COLUMNS, *TENTATIVE, "procedure")
Sample = Sequence[list[str]]

_LOOKS = {
    "surgery_date": DATE_OR_TIME,
    # A daytime hour, which tells a start from a length.
    "scheduled_start": re.compile(
        r"(?:^|\s|T)(?:0?[6-9]|1\d|2[0-3])(?:[:.,hu]\d|\d\d\b(?<=\d{4})|\s?[ap]m)|^[6-9]\d\d$"
    ),
    "planned_minutes": re.compile(r"^\d{1,6}(?:[.,:]\d+){0,2}(?:\s?[^\W\d].*)?$"),
}
_DIGIT = re.compile(r"\d")
_TIMED = ("scheduled_end", "actual_start", "actual_end", "actual_minutes", "list_order")


def match_headers(headers: Sequence[str], mapped: Mapped, below: Sample = ()) -> Match:
    """`faults` is empty when the headers give all that a case needs. `below` has some rows under them."""
    match = Match()
    keys = [header_key(header[:200]) for header in headers]
    for column, source in mapped.items():
        if source != "":
            _apply_mapping(match, column, source, headers, keys)
    free = {position: key for position, key in enumerate(keys) if position not in match.positions.values()}
    pairs = _hours_and_minutes(headers, {at for c, at in match.positions.items() if c != "planned_minutes"})
    stated, neutral = _candidates({at: key for at, key in free.items() if at not in pairs}, below)
    recorded_length = stated.pop("actual_minutes", None)
    _recognise(match, stated, mapped, headers)
    _take_neutral(match, neutral, free, mapped)
    for pair in pairs.items():
        if match.positions.get("planned_minutes") in pair:
            match.clues["hours"], match.clues["minutes"] = pair
    found = {*match.positions, *_named(mapped)}
    if "scheduled_start" in match.positions and found.isdisjoint(_EXTENT) and "scheduled_end" not in mapped:
        starts = values_at(below, match.positions["scheduled_start"])
        if 2 * sum(bool(split_range(text)) for text in starts) > len(starts):
            match.positions["scheduled_end"] = match.positions["scheduled_start"]
    if "scheduled_start" not in found and "actual_start" in found and "scheduled_start" not in neutral:
        _offer_recorded_times(match, recorded_length or neutral.get("planned_minutes"))
    match.faults += [f"no column for {need}" for need in unmet_needs({*match.positions, *found})]
    return match


def unmet_needs(columns: set[str]) -> list[str]:
    needs = ("room",), ("scheduled_start",), ("scheduled_end", "planned_minutes")
    return [" or ".join(need) for need in needs if columns.isdisjoint(need)]


def _hours_and_minutes(headers: Sequence[str], taken: set[int]) -> dict[int, int]:
    """The positions of columns of hours, and of minutes, whose headers differ only in that unit."""
    places = {split_header(header): at for at, header in enumerate(headers) if at not in taken}
    return {
        at: places[stem, "minutes"]
        for (stem, part), at in places.items()
        if part == "hours" and (stem, "minutes") in places
    }


def _named(mapped: Mapped) -> set[str]:
    return {column for column, source in mapped.items() if source != ""}


def _apply_mapping(
    match: Match, column: str, source: str | int, headers: Sequence[str], keys: Sequence[str]
) -> None:
    if isinstance(source, int):
        found, wanted = [source - 1][: len(headers) >= source], f"column {source}"
    else:
        alike = [position for position, key in enumerate(keys) if key == header_key(source)]
        same = [position for position in alike if name_key(headers[position]) == name_key(source)]
        own = [position for position, key in enumerate(keys) if key == header_key(column)]
        found, wanted = same or [position for position in alike if keys[position]] or own, f'"{tidy(source)}"'
    if len(found) == 1:
        match.positions[column] = found[0]
    elif found:
        match.faults.append(f"{column} is mapped to {wanted}, which heads several columns: give its position")
    elif column in _DISPENSABLE:
        match.absent.append(column)
    else:
        match.faults.append(f"{column} is mapped to {wanted}, which is missing")


def _candidates(free: Mapping[int, str], below: Sample) -> tuple[Ranked, Ranked]:
    """The headers that say what they are, and those that may be planned or actual."""
    stated: Ranked = {}
    neutral: Ranked = {}
    starts = (key for key in free.values() if concepts(key) & {"start", "session"} == {"start"})
    has_start = any(map(neutral_meaning, starts))
    for position, key in free.items():
        meaning = recognise(key)
        column, rank = meaning or neutral_meaning(key) or ("", 0)
        if rank >= LOOSE:
            values = values_at(below, position)
            # A mere "planned time" may be a start or a length.
            if column == "scheduled_start" and "start" not in concepts(key):
                column = "planned_minutes" if has_start or not _values_fit(column, values) else column
                rank += LOOSE
            # A case's own time outranks that of its session.
            rank += 2 * LOOSE * ("session" in concepts(key))
            column = column if "start" in concepts(key) or _values_fit(column, values) else ""
        if column:
            (stated if meaning else neutral).setdefault(column, {}).setdefault(rank, []).append(position)
    return stated, neutral


def _recognise(match: Match, stated: Ranked, mapped: Mapped, headers: Sequence[str]) -> None:
    for column, by_rank in stated.items():
        rank = min(by_rank)
        # A length outranks an end, but not one that the user chose or whose header is the surer.
        has_surer_end = rank >= LOOSE > min(stated.get("scheduled_end", [LOOSE]))
        yields = column == "planned_minutes" and rank and (mapped.get("scheduled_end") or has_surer_end)
        if column in mapped or yields:
            continue
        exact = [at for found in by_rank.values() for at in found if tidy(headers[at]) == column]
        if column in OPT_IN_COLUMNS and not exact:
            match.offered[column] = by_rank[rank][0]
        elif column in _FIRST_WILL_DO or (rank >= LOOSE and column in ("case_id", "surgeon", "service")):
            match.positions[column] = (exact or by_rank[rank])[0]
        else:
            _take(match, column, by_rank[rank])


def _take_neutral(match: Match, neutral: Ranked, free: Mapping[int, str], mapped: Mapped) -> None:
    """A bare "Start" or "Duration" is planned only where nothing in the file suggests that it is actual."""
    has_actuals = any(map(speaks_of_actual_times, free.values())) or {"actual_start", "actual_end"} & {
        *match.positions
    }
    start_rank = min(neutral.get("scheduled_start", [2 * LOOSE]))
    has_two_starts = "scheduled_start" in match.positions and start_rank <= LOOSE
    for need in (("scheduled_start",), _EXTENT):
        ranks = {
            column: min(neutral[column]) for column in need if column in neutral and column not in mapped
        }
        offered = [column for column, rank in ranks.items() if rank < LOOSE] or list(ranks)
        if not offered or not {*match.positions, *_named(mapped)}.isdisjoint(need):
            continue
        if has_actuals or has_two_starts:
            position = neutral[offered[0]][ranks[offered[0]]][0] + 1
            match.faults.append(f"column {position} may be planned or actual, so map {offered[0]} to say")
        else:
            for column in offered:
                _take(match, column, neutral[column][ranks[column]])
            match.taken_as_planned += offered


def _offer_recorded_times(match: Match, lengths: Mapping[int, list[int]] | None) -> None:
    match.offered["scheduled_start"] = match.positions["actual_start"]
    if match.positions.keys().isdisjoint(_EXTENT) and "actual_end" in match.positions:
        match.offered["scheduled_end"] = match.positions["actual_end"]
    elif match.positions.keys().isdisjoint(_EXTENT) and lengths:
        match.offered["planned_minutes"] = lengths[min(lengths)][0]


def _take(match: Match, column: str, positions: list[int]) -> None:
    match.positions[column] = positions[0]
    if len(positions) > 1:
        match.faults.append(f"columns {positions[0] + 1} and {positions[1] + 1} could both be {column}")


def values_at(rows: Sample, position: int) -> list[str]:
    return [text for cells in rows if position < len(cells) and (text := cells[position].strip())]


def _values_fit(column: str, values: list[str]) -> bool:
    """Whether the values look like the column's. A quarter will do, as some may say "to follow"."""
    looks = _LOOKS.get(column, _DIGIT if column in _TIMED else None)
    numbers = [text for text in values if _DIGIT.search(text)]
    if looks is None or not values:
        return True
    return bool(numbers) and 4 * sum(bool(looks.search(text)) for text in numbers) >= len(numbers)
