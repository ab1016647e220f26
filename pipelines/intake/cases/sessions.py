"""Finds the lists in which every row carries the start of its session, not its own."""

import numpy as np

from pipelines.intake.read.cases.entries import Entries, Group
from pipelines.settings.extract import SharedStart

_DAY = 1440


def latest(entries: Entries, slot: Group) -> Group:
    """Without the earlier rows of an id or a place in the list, nor the copies of a patient's row."""
    ids, places, patients = (entries.key(name) for name in ("case_id", "list_order", "patient"))
    copies = entries.cells.first_copy_lines

    def case(row: int) -> tuple[str, int]:
        is_known = places[row] >= 0 or patients[row] >= 0
        return ("id", ids[row]) if ids[row] >= 0 else ("copy", copies[row]) if is_known else ("row", row)

    return sorted({case(row): row for row in slot}.values())


def find_sessions(
    entries: Entries, slots: list[Group], setting: SharedStart | None, rows: int
) -> list[Group]:
    """Lists whose rows all carry the start of their session."""
    if setting:
        return slots if setting == "in-turn" else []
    has_lengths = entries.cells["planned_minutes"].given
    fitting, is_ordered = [], False
    for slot in slots:
        minutes, places = entries.minutes[slot], entries.places[slot]
        has_places = len(set(places[~np.isnan(places)])) == len(slot)
        total = minutes.sum() if has_lengths[slot].all() else minutes.max()
        fits = total <= min(entries.room_free_for[slot[0]] + 60, _DAY - entries.starts[slot[0]] % _DAY)
        can_divide = has_lengths[slot].all() or len(set(minutes)) == len(slot)
        if fits and can_divide and (has_places or entries.distinct("surgeon", slot) <= 1):
            fitting.append(slot)
            is_ordered |= has_places
    unlike = [slot for slot in fitting if len(entries.without_copies(slot)) > 1]
    # A file that is doubled from end to end has copies, not sessions.
    if not unlike or (len(unlike) < 2 and not is_ordered and len(entries.without_copies(unlike[0])) < 3):
        return []
    if not is_ordered and all(_repeats_one_length(entries, slot) for slot in unlike):
        return []
    # In a file of sessions, a room has a start or two a day, and most rows share theirs.
    share = sum(map(len, fitting)) / rows
    is_staggered = [entries.room_free_for[slot[0]] < 180 for slot in fitting]
    is_habit = share >= (0.3 if is_ordered else 0.6) and (is_ordered or 2 * sum(is_staggered) < len(fitting))
    return slots if is_habit and 2 * len(fitting) > len(slots) else []


def _repeats_one_length(entries: Entries, slot: Group) -> bool:
    """As the rows for one case's procedures do."""
    is_unnamed = not entries.distinct("case_id", slot) and not entries.distinct("patient", slot)
    return (
        is_unnamed and entries.distinct("procedure", slot) == len(slot) and not np.ptp(entries.minutes[slot])
    )
