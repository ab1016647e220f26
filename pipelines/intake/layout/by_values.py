"""Recognises columns by what they hold, whatever their headers."""

from collections import Counter

import pyarrow as pa

from pipelines.intake.layout.samples import Sample, values_at
from pipelines.intake.read.layout.match_values import MOST_WORDS, find_deciding_columns
from pipelines.intake.table import TableLayout
from pipelines.intake.values import marks, words
from pipelines.intake.values.column import Column
from pipelines.intake.vocabulary.keys import header_key, plain
from pipelines.settings.extract import ExtractSettings

_JUDGED_BY_VALUES = ("status", "urgency", "position", "procedure")


def recognise_by_values(layout: TableLayout, rows: Sample, settings: ExtractSettings) -> None:
    """Adds to the layout's match."""
    positions = layout.match.positions
    rows = [cells for cells in rows if cells not in layout.header_rows and sum(map(bool, cells)) > 2]
    settled = {at for name, at in positions.items() if name not in _JUDGED_BY_VALUES}
    places = sorted({*range(layout.width), *positions.values()})
    counts = {at: Counter(() if at in settled else values_at(rows, at)) for at in places}
    find_deciding_columns(layout, counts, settings)
    for at in (at for at in range(layout.width) if at not in positions.values()):
        _find_clues(layout, at, counts[at], settings)
    if (at := positions.get("position", layout.match.offered.get("position", -1))) in counts:
        _judge_position(layout, at, counts[at], settings)


def _find_clues(layout: TableLayout, at: int, seen: Counter[str], settings: ExtractSettings) -> None:
    match, header = layout.match, plain(layout.header_at(at))
    texts = [plain(text) for text in seen if len(text) < 80 and not text[:1].isdigit()]
    is_few = 1 < len(texts) == len(seen) <= MOST_WORDS
    if marks.PATIENT_HEADER.fullmatch(header_key(header)):
        match.clues.setdefault("patient", at)
    elif marks.DETAIL_HEADER.search(header) and texts:
        match.clues.setdefault("detail", at)
    if any(map(marks.NO_CASE_REMARKED.fullmatch, texts)) or any(map(marks.BARE_TOTAL.fullmatch, texts)):
        match.clues[f"label {at}"] = at
    if is_few and any(map(marks.OTHER_ROLE.fullmatch, texts)) and any(map(marks.LEAD_ROLE.fullmatch, texts)):
        match.clues.setdefault("role", at)
    may_be_site = is_few and "site" not in settings.columns and not marks.ABOUT_SOMETHING_ELSE.search(header)
    if may_be_site and all(map(marks.SITE_NAME.fullmatch, texts)):
        match.positions["site"] = at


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
