"""Matches one row of headers to orsched's columns: the mapping first, then the usual names."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from pipelines.intake.names import name_key, tidy
from pipelines.intake.vocabulary import header_key, neutral_meaning, recognise, speaks_of_actual_times
from pipelines.settings.extract import OPT_IN_COLUMNS

Mapped = Mapping[str, str | int]

# No plan depends on these, and an extract of future days may well lack them.
_DISPENSABLE = ("service", "actual_start", "actual_end", "surgeon_late_minutes", "procedure")


@dataclass
class Match:
    positions: dict[str, int] = field(default_factory=dict)  # counted from 0
    faults: list[str] = field(default_factory=list)
    taken_as_planned: list[str] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)  # mapped and dispensable, but not in the file
    offered: dict[str, int] = field(default_factory=dict)  # look like rules, and are read once mapped


def match_headers(headers: Sequence[str], mapped: Mapped) -> Match:
    """`faults` is empty when the headers give all that a case needs."""
    match = Match()
    keys = [header_key(header[:200]) for header in headers]
    for column, source in mapped.items():
        if source != "":
            _apply_mapping(match, column, source, headers, keys)
    free = {position: key for position, key in enumerate(keys) if position not in match.positions.values()}
    _recognise(match, free, mapped, headers)
    _take_neutral(match, free, mapped)
    match.faults += [f"no column for {need}" for need in unmet_needs({*match.positions, *_named(mapped)})]
    return match


def unmet_needs(columns: set[str]) -> list[str]:
    needs = ("room",), ("scheduled_start",), ("scheduled_end", "planned_minutes")
    return [" or ".join(need) for need in needs if columns.isdisjoint(need)]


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


def _recognise(match: Match, free: Mapping[int, str], mapped: Mapped, headers: Sequence[str]) -> None:
    ranked: dict[str, dict[int, list[int]]] = {}
    for position, key in free.items():
        if (meaning := recognise(key)) and meaning[0] not in mapped:
            ranked.setdefault(meaning[0], {}).setdefault(meaning[1], []).append(position)
    for column, by_rank in ranked.items():
        # A mapped end is what the user chose, and a length that we merely recognised would outrank it.
        if column == "planned_minutes" and mapped.get("scheduled_end") and 0 not in by_rank:
            continue
        best = by_rank[min(by_rank)]
        exact = [at for found in by_rank.values() for at in found if tidy(headers[at]) == column]
        if column in OPT_IN_COLUMNS and not exact:
            match.offered[column] = best[0]
        elif column in (*OPT_IN_COLUMNS, "procedure"):
            match.positions[column] = (exact or best)[0]
        else:
            _take(match, column, best)


def _take_neutral(match: Match, free: Mapping[int, str], mapped: Mapped) -> None:
    """A bare "Start" or "Duration" is planned only where nothing in the file suggests that it is actual."""
    neutral: dict[str, list[int]] = {}
    for position, key in free.items():
        if column := neutral_meaning(key):
            neutral.setdefault(column, []).append(position)
    has_actuals = any(map(speaks_of_actual_times, free.values())) or {"actual_start", "actual_end"} & {
        *match.positions
    }
    has_two_starts = "scheduled_start" in match.positions and "scheduled_start" in neutral
    for need in (("scheduled_start",), ("planned_minutes", "scheduled_end")):
        offered = [column for column in need if column in neutral and column not in mapped]
        if not offered or not {*match.positions, *_named(mapped)}.isdisjoint(need):
            continue
        if has_actuals or has_two_starts:
            position = neutral[offered[0]][0] + 1
            match.faults.append(f"column {position} may be planned or actual, so map {offered[0]} to say")
        else:
            for column in offered:
                _take(match, column, neutral[column])
            match.taken_as_planned += offered


def _take(match: Match, column: str, positions: list[int]) -> None:
    match.positions[column] = positions[0]
    if len(positions) > 1:
        match.faults.append(f"columns {positions[0] + 1} and {positions[1] + 1} could both be {column}")
