"""Slots and filled waiting lists as rows."""

from collections.abc import Mapping, Sequence
from typing import Any

from pipelines.slots.offer import Offer
from pipelines.slots.open_time import OpenTime
from pipelines.slots.reasons import why_no_slot
from pipelines.slots.waiting_list import Waiting

SLOT_COLUMNS = (
    *("room", "start", "minutes", "added_cost", "added_staffed_minutes", "added_overtime_minutes"),
    *("added_delay_minutes", "late_chance", "needs_yes_from", "note"),
)
WAITING_COLUMNS = ("case_id", "surgeon", *SLOT_COLUMNS)


def slot_row(offer: Offer, *notes: str) -> list[Any]:
    _, staffed, overtime, delay, late_chance, _ = offer.price
    return [
        *(offer.stay.room, offer.start, offer.stay.case.minutes, offer.cost, staffed),
        # Adding 0 turns a negative zero into a plain one.
        *(round(overtime, 1) + 0.0, round(delay, 1) + 0.0, late_chance and round(late_chance, 2)),
        *(offer.needs_yes_from, "; ".join([*notes, *offer.notes])),
    ]


def waiting_rows(
    open_times: Sequence[OpenTime], rows: Sequence[Waiting], offers: Mapping[str, Offer]
) -> list[list[Any]]:
    """The cases with a place in order of start, then those left over, the strongest claim first."""
    placed, left = [], []
    for row in sorted(rows, key=lambda row: row.claim):
        if row.case and (offer := offers.get(row.id)):
            overdue = [f"after its due date, {row.due}"] if row.due and offer.open_time.date > row.due else []
            to_read = [f"read {row.to_read} before booking"] if row.to_read else []
            placed.append([row.id, row.surgeon, *slot_row(offer, *to_read, *overdue)])
        else:
            why = why_no_slot(open_times, row.case, in_staffed_time=True) if row.case else ""
            why = why or row.barred or row.fault
            known = {"minutes": row.case and row.case.minutes, "note": why}
            left.append([row.id, row.surgeon, *map(known.get, SLOT_COLUMNS)])
    return [*sorted(placed, key=lambda row: (row[3], row[2])), *left]
