"""Tells the user what was assumed in matching a table's headers."""

from pipelines.intake.common.findings import Findings
from pipelines.intake.table import TENTATIVE, Mapped, TableLayout
from pipelines.intake.values.headers import recognise, speaks_of_actual_times
from pipelines.intake.vocabulary.keys import header_key
from pipelines.settings.extract import RULE_COLUMNS


def remark_on(layout: TableLayout, mapped: Mapped, findings: Findings) -> None:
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
    for said in match.notes:
        note(*said)
