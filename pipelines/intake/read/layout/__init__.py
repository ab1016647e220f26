"""Sheets to cells: finds the table, keeps the columns that are read, and completes each row."""

from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.common.names import header_key
from pipelines.intake.read.cells import TENTATIVE, Cells, Mapped, TableLayout
from pipelines.intake.read.layout.collect_cells import collect_cells
from pipelines.intake.read.layout.fill_down import fill_down
from pipelines.intake.read.layout.non_cases import find_non_cases
from pipelines.intake.values.header_words import split_header
from pipelines.intake.values.headers import recognise, speaks_of_actual_times
from pipelines.settings.extract import COLUMNS, RULE_COLUMNS, ExtractSettings

_MAY_BE_SPLIT = ("planned_minutes", "scheduled_start", "scheduled_end", "surgeon", "room")


def read_cells(layouts: list[TableLayout], settings: ExtractSettings, findings: Findings) -> Cells:
    for layout in layouts:
        _note_assumptions(layout, settings.columns, findings)
    cells = collect_cells(layouts, findings)
    if not cells.is_typed:
        cells = _as_a_hand_kept_list(cells, settings, findings)
    return cells.with_columns(**{name: column.without_nulls() for name, column in cells.columns.items()})


def _as_a_hand_kept_list(cells: Cells, settings: ExtractSettings, findings: Findings) -> Cells:
    cells, is_case = find_non_cases(cells, findings)
    read = (cells[name] for name in COLUMNS if name in cells.columns)
    cells.layout.sheet.refuse_doubtful_letters(text for column in read for text in column.texts())
    # Rows that are no cases are dropped last, as a briefing's row may give its list's date and room.
    cells = fill_down(cells, is_case, settings.fill_down, findings)
    return cells if is_case.all() else cells.take(is_case)


def _note_assumptions(layout: TableLayout, mapped: Mapped, findings: Findings) -> None:
    """Tells the user what was assumed in matching the headers."""
    match, label, note = layout.match, layout.label, findings.note
    found = [column for column in match.positions if column not in (*mapped, *TENTATIVE)]
    if renamed := [column for column in found if header_key(label(column)) != header_key(column)]:
        note("headers", f"Recognised the headers {', '.join(f'{label(c)} as {c}' for c in renamed)}.")
    if len(layout.header_rows) > 1:
        note("layout", "Read two rows together as the headers.")
    if labels := " and ".join(map(label, match.taken_as_planned)):
        note("columns", f"Took {labels} to be planned, as the file shows no actual times.")
    if speaks_of_actual_times(header_key(start := label("scheduled_start"))):
        note("columns", f"Took the recorded times in {start} as the plan: this is a study of the past.")
    if (
        "list_order" in match.positions
        and (recognise(header_key(label("list_order"))) or "?")[0] == "case_id"
    ):
        note("case_id", f"Took {label('list_order')} to be a place in a list, not a case's id.")
    for column in match.absent:
        note("columns", f"The column mapped to {column} is missing, so it is left empty.")
    for column in (column for column in found if column in RULE_COLUMNS):
        undo = f'If it is something else, map {column} to "".'
        note("columns", f"Took {label(column)} to be a scheduling rule. {undo}")
    if len(encodings := layout.sheet.likely_encodings) == 1:
        note("encoding", f"Read the text as {encodings[0]}. If names look wrong, set `encoding`.")
    if layout.sheet.hides_errors:
        note(
            "layout", "In an xls file, an error such as #REF! reads as a blank. Save as xlsx to catch those."
        )
    for said in match.notes:
        note(*said)
    _ask_about_unread_parts(layout, mapped, findings)


def _ask_about_unread_parts(layout: TableLayout, mapped: Mapped, findings: Findings) -> None:
    """Such as "Duration Unit" beside "Duration", or "Surgeon First Name" beside "Surgeon Last Name"."""
    match = layout.match
    for at in sorted(set(range(len(layout.headers))) - {*match.positions.values(), *match.clues.values()}):
        stem, part = split_header(layout.header_at(at))
        for column in (column for column in _MAY_BE_SPLIT if part and column in match.positions):
            own = match.positions[column]
            is_beside = not stem and part == "other" and at == own + 1 and column in _MAY_BE_SPLIT[:3]
            if is_beside or (stem and stem == split_header(layout.header_at(own))[0]):
                label = layout.label(column)
                findings.note(
                    "columns" if column in mapped else WARNING,
                    f"{layout.label_at(at)} looks like a part of {label}, but is not read. Is {label} "
                    f"the whole {column}? If so, map {column} to it. If not, join the two in the export.",
                )
