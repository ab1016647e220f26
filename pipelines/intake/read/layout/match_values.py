"""Recognises columns by what they hold, whatever their headers."""

import re
from collections import Counter
from collections.abc import Mapping

import pyarrow as pa

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING
from pipelines.intake.common.names import any_of, header_key, plain
from pipelines.intake.read.cells import TableLayout
from pipelines.intake.read.layout.match_headers import Sample, values_at
from pipelines.intake.values import marks, words
from pipelines.intake.values.column import Column
from pipelines.intake.values.headers import names_procedure_in_words, recognise
from pipelines.settings.extract import ExtractSettings

_JUDGED_BY_VALUES = ("status", "urgency", "position", "procedure")
Counts = Mapping[int, Counter[str]]  # by position: how often each text comes

_MOST_WORDS = 60
_ASKS = {
    "status": words.ASKS_CANCELLED,
    "urgency": re.compile(f"{words.ASKS_URGENT.pattern}|{words.ASKS_ELECTIVE.pattern}"),
}
_ORDINARY = re.compile(any_of(f"{words.SURELY_ELECTIVE}, completed, performed, booked, confirmed"))
_FLAGS = {*words.YES.split(", "), *words.NO.split(", ")}


def recognise_by_values(layout: TableLayout, rows: Sample, settings: ExtractSettings) -> None:
    """Adds to the layout's match."""
    positions = layout.match.positions
    rows = [cells for cells in rows if cells not in layout.header_rows and sum(map(bool, cells)) > 2]
    settled = {at for name, at in positions.items() if name not in _JUDGED_BY_VALUES}
    places = sorted({*range(layout.width), *positions.values()})
    counts = {at: Counter(() if at in settled else values_at(rows, at)) for at in places}
    _find_status_and_urgency(layout, counts, settings)
    for at in (at for at in range(layout.width) if at not in positions.values()):
        _find_clues(layout, at, counts[at], settings)
    if (at := positions.get("position", layout.match.offered.get("position", -1))) in counts:
        _judge_position(layout, at, counts[at], settings)


def _find_clues(layout: TableLayout, at: int, seen: Counter[str], settings: ExtractSettings) -> None:
    match, header = layout.match, plain(layout.header_at(at))
    texts = [plain(text) for text in seen if len(text) < 80 and not text[:1].isdigit()]
    is_few = 1 < len(texts) == len(seen) <= _MOST_WORDS
    if marks.PATIENT_HEADER.fullmatch(header_key(header)):
        match.clues.setdefault("patient", at)
    elif marks.DETAIL_HEADER.search(header) and (texts or _counts_procedures(seen)):
        match.clues.setdefault("detail", at)
    if names_procedure_in_words(header_key(header)) and "procedure" in match.positions and texts:
        match.clues.setdefault("procedure_description", at)
    if any(map(marks.NO_CASE_REMARKED.fullmatch, texts)) or any(map(marks.BARE_TOTAL.fullmatch, texts)):
        match.clues[f"label {at}"] = at
    if is_few and any(map(marks.OTHER_ROLE.fullmatch, texts)) and any(map(marks.LEAD_ROLE.fullmatch, texts)):
        match.clues.setdefault("role", at)
    may_be_site = is_few and "site" not in settings.columns and not marks.ABOUT_SOMETHING_ELSE.search(header)
    if may_be_site and all(map(marks.SITE_NAME.fullmatch, texts)):
        match.positions["site"] = at


def _counts_procedures(seen: Counter[str]) -> bool:
    """Whether the values number each case's procedures: every case has a first, and few have many."""
    return all(text.isdigit() and len(text) == 1 for text in seen) and seen["1"] == max(
        seen.values(), default=1
    )


def _judge_position(layout: TableLayout, at: int, seen: Counter[str], settings: ExtractSettings) -> None:
    """A "position" may be first or last, a number in the list, or how the patient lies."""
    match = layout.match
    if "position" in settings.columns or not seen:
        return
    if all(text.isdigit() for text in seen) and "list_order" not in settings.columns:
        match.positions["list_order"] = at
        match.offered.pop("position", None)
    meanings = words.read_position(Column.of(pa.array(list(seen.elements()))).without_nulls())
    if "position" in match.positions and 2 * (meanings == words.UNKNOWN).sum() > len(meanings):
        del match.positions["position"]
        match.notes.append(("columns", 'Did not take "position" to say who is first or last.'))


def _find_status_and_urgency(layout: TableLayout, counts: Counts, settings: ExtractSettings) -> None:
    """Adds to the layout's match. Raises UnreadableFile where two columns could each be the one."""
    positions = layout.match.positions
    for column, other in (("status", "urgency"), ("urgency", "status")):
        # A column headed "Status" may hold urgencies.
        if column in positions and column not in settings.columns and other not in positions:
            seen, header = counts[positions[column]], plain(layout.header_at(positions[column]))
            own, others = (_known_share(_meanings(name, seen, header, settings)) for name in (column, other))
            if own < 0.5 < others and not _ASKS[column].search(header):
                del positions[column]
    for column in (column for column in _ASKS if settings.columns.get(column) != ""):
        _find(layout, column, counts, settings)


def _meanings(column: str, seen: Counter[str], header: str, settings: ExtractSettings) -> Counter[str]:
    if not seen or len(seen) > _MOST_WORDS:
        return Counter()
    # Y and N mean nothing under a header that asks neither.
    if not _ASKS[column].search(header) and any(words.word_key(text) in _FLAGS for text in seen):
        return Counter()
    texts = Column.of(pa.array(list(seen.elements()))).without_nulls()
    if column == "urgency":
        return Counter(filter(None, words.read_urgency(texts, header, settings.urgency_words)))
    return Counter(filter(None, words.read_status(texts, header, settings.status_words)))


def _known_share(meanings: Counter[str]) -> float:
    return 1 - meanings[words.UNKNOWN] / meanings.total() if meanings else 0


def _find(layout: TableLayout, column: str, counts: Counts, settings: ExtractSettings) -> None:
    match, meaning = layout.match, words.MARKS[column][0]
    kinds: dict[str | None, list[int]] = {"whole": [], "ordinary": [], "marks": [], "mentions": [], None: []}
    for at in (at for at in counts if at not in match.positions.values()):
        kinds[_kind(column, counts[at], plain(layout.header_at(at)), settings)].append(at)
    taken = f"to say which cases are {meaning}: they are not planned."
    if column in match.positions:
        if not recognise(header_key(layout.label(column))):
            match.notes.append(("columns", f"Took {layout.label(column)} {taken}"))
        for label in map(layout.label_at, kinds["whole"]):
            said = f"{label} also marks cases as {meaning}, but only {layout.label(column)} is read for that."
            match.notes.append(("columns" if column in settings.columns else WARNING, said))
        return
    if len(kinds["whole"]) > 1:
        both = " and ".join(map(layout.label_at, kinds["whole"]))
        raise UnreadableFile(f"{both} could each say which cases are {meaning}. Map {column} to one")
    if kinds["whole"] or (kinds["ordinary"] and not kinds["marks"]):
        match.positions[column] = (kinds["whole"] or kinds["ordinary"])[0]
        match.notes.append(("columns", f"Took {layout.label(column)} {taken}"))
        return
    if column == "status" and "procedure" in match.positions:
        at = match.positions["procedure"]
        kinds["marks"] += [at] * any(words.MARKS[column][1].match(plain(text)) for text in counts[at])
    for at in kinds["marks"]:
        is_reason = marks.CANCELLATION_REASON.search(plain(layout.header_at(at)))
        match.clues[f"{'reasons' if is_reason else 'marks'} {column} {at}"] = at
        match.notes.append(("columns", f'Took {layout.label_at(at)} {taken} If not, map {column} to "".'))
    for label in map(layout.label_at, kinds["mentions"]):
        said = f"{label} seems to mark some cases as {meaning}, but is not read."
        match.notes.append((WARNING, f'{said} Map {column} to it, or to "" if no column says so.'))


def _kind(column: str, seen: Counter[str], header: str, settings: ExtractSettings) -> str | None:
    """Whether it is the `whole` column, that with only `ordinary` cases, has `marks`, or has `mentions`."""
    if not seen or marks.ABOUT_SOMETHING_ELSE.search(header):
        return None
    texts = [plain(text) for text in seen if not text[:1].isdigit()]
    marked = [text for text in texts if words.MARKS[column][1].match(text)]
    meanings = _meanings(column, seen, header, settings)
    share, has_both = _known_share(meanings), {"urgent", "elective"} <= meanings.keys()
    if (marked and share >= 0.9) or (share == 1 and (has_both or _ASKS[column].search(header))):
        return "whole"
    if share == 1 and any(map(_ORDINARY.fullmatch, texts)):
        return "ordinary"
    if column == "status" and marks.CANCELLATION_REASON.search(header):
        return "marks"
    is_prose = marks.REMARKS.search(header) or len(seen) > 20 or any(len(text.split()) > 4 for text in texts)
    if marked and (not is_prose or all(words.MARKS[column][1].fullmatch(text) for text in marked)):
        return "marks"
    return "mentions" if marked else None
