"""Makes one case of the rows for its procedures or surgeons."""

from dataclasses import replace

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Findings
from pipelines.intake.common.procedures import PROCEDURE_COLUMNS
from pipelines.intake.read.cases.bookings import Bookings, Group, Merge
from pipelines.intake.read.parse import Rows
from pipelines.intake.values.column import Array
from pipelines.intake.values.stamps import MINUTE
from pipelines.settings.extract import SharedStart

CHOICES = (
    'Set shared_start for the hospital: "add-lengths" or "one-case" if they are one case, as long as their '
    'sum or the longest; "in-turn" if they follow one another; or "separate"'
)


def decide_merges(
    bookings: Bookings, groups: list[Group], setting: SharedStart | None, findings: Findings
) -> list[Merge]:
    """Chooses the lead row and the length of each group of rows that is one case.

    If any case's rows differ in length, the file gives each procedure's length, and they are added.
    """
    if not groups:
        return []
    counted = [_procedures(bookings, group) for group in groups]
    has_lengths = bookings.cells["planned_minutes"].given
    differ = any(
        len(set(bookings.minutes[rows])) > 1 and not np.ptp(bookings.starts[rows]) for rows in counted
    )
    adds = setting == "add-lengths" or (setting != "one-case" and differ)
    merges = []
    for group, rows in zip(groups, counted, strict=True):
        live = [row for row in group if bookings.is_live[row]]
        lead = min(live, key=lambda row: (not bookings.is_lead[row], bookings.starts[row]))
        span = (bookings.starts[rows] + bookings.minutes[rows]).max() - bookings.starts[live].min()
        is_summed = adds and has_lengths[rows].all() and not np.ptp(bookings.starts[rows])
        merges.append(Merge(group, lead, bookings.minutes[rows].sum() if is_summed else span))
    overrun = [
        m for m in merges if bookings.minutes[m.rows].max() <= bookings.room_free_for[m.lead] < m.minutes
    ]
    if adds and not setting and len(overrun) > max(1, len(merges) / 2):
        where = bookings.cells.places(overrun[0].rows)
        raise UnreadableFile(f"{where} are one case, but their lengths together overrun the next. {CHOICES}")
    where = bookings.cells.places(row for group in groups for row in group)
    length = "their lengths added" if adds else "the length of the longest"
    said = f"Took rows for one case's procedures or surgeons as one case, with {length}: {where}."
    findings.note("shared_start", f"{said} Only the lead or first surgeon is kept free (see shared_start).")
    return merges


def _procedures(bookings: Bookings, group: Group) -> Group:
    """One row for each procedure that is not cancelled: the lead surgeon's row, or else the last."""
    names = bookings.key("procedure")
    has_names = bookings.distinct("procedure", group) > 0 or bookings.distinct("surgeon", group) > 1
    ordered = sorted(group, key=lambda row: bookings.is_lead[row])
    rows = {names[row] if has_names else bookings.cells.first_copy_lines[row]: row for row in ordered}
    return [row for row in rows.values() if bookings.is_live[row]] or [
        r for r in group if bookings.is_live[r]
    ]


def merge(rows: Rows, merges: list[Merge]) -> Rows:
    """Each lead row takes what its case's other rows add, and those are marked as merged."""
    values = rows.values | {"is_merged": np.zeros(len(rows), bool)}
    for one in merges:
        values["is_merged"][one.rows], values["is_merged"][one.lead] = True, False
        values["planned_minutes"][one.lead] = one.minutes
        _combine(values, [row for row in one.rows if values["status"][row] == "booked"], one.lead)
    return replace(rows, values=values)


def _has_open_part(values: dict[str, Array], group: Group) -> bool:
    """Whether a row with no end is running by its status, or began after the others had ended."""
    ends, progress = values["actual_end"][group], values["progress"][group]
    began_last = values["actual_start"][group] >= np.fmax.reduce(ends)
    return bool((np.isnat(ends) & ((progress == "running") | (began_last & (progress != "done")))).any())


def _combine(values: dict[str, Array], group: Group, lead: int) -> None:
    is_running = _has_open_part(values, group)
    for name, choose in (("scheduled_start", np.fmin), ("actual_start", np.fmin), ("actual_end", np.fmax)):
        values[name][lead] = choose.reduce(values[name][group])
    if len({*values["actual_end"][group], *values["actual_start"][group]}) > 2:
        values["actual_minutes"][lead] = (values["actual_end"][lead] - values["actual_start"][lead]) / MINUTE
    if is_running:
        # The end of an earlier procedure is not the case's.
        values["actual_end"][lead], values["actual_minutes"][lead] = np.datetime64("NaT"), np.nan
        values["progress"][lead] = "running" if "running" in values["progress"][group].tolist() else None
    for name in PROCEDURE_COLUMNS:
        values[name][lead] = " + ".join(sorted(set(values[name][group]) - {None})) or None
    needed = {item for items in values["equipment"][group] for item in items or ()}
    values["equipment"][lead] = sorted(needed) or None
    values["locked"][lead] = values["locked"][group].any()
    if "urgent" in values["urgency"][group].tolist():
        values["urgency"][lead] = "urgent"
