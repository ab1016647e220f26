"""Decides what rows with one id, or with one room and start, are: one case, a list, or a double booking."""

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.read.cases.bookings import Bookings, Group, Merge, groups_of
from pipelines.intake.read.cases.merge_rows import CHOICES, decide_merges
from pipelines.intake.values.column import Array
from pipelines.settings.extract import SharedStart

_DAY = 1440


def find_groups(
    bookings: Bookings, setting: SharedStart | None, findings: Findings
) -> tuple[list[Merge], list[Group]]:
    """The rows that are one case, and those that follow one another from the start that they share."""
    if setting == "separate":
        return [], []
    merges = decide_merges(bookings, _by_id(bookings), setting, findings)
    # A query's rows are separate cases, unless a setting or their places in a list say otherwise.
    is_literal = bookings.cells.is_typed and not setting
    if is_literal and not bookings.cells["list_order"].given.any():
        return merges, []
    is_free = bookings.is_sound & bookings.is_live
    for merge in merges:
        is_free[merge.rows], is_free[merge.lead] = False, True
    slots = groups_of(is_free, bookings.rooms, bookings.starts)
    has_id = bookings.key("case_id") >= 0 if slots else is_free
    parts = [
        part for slot in slots if not is_literal for part in _one_case_each(bookings, slot, has_id, setting)
    ]
    merges += (
        by_slot := decide_merges(
            bookings, _without_double_bookings(bookings, parts, setting, findings), setting, findings
        )
    )
    absorbed = {row for merge in by_slot for row in merge.rows if row != merge.lead}
    slots = [
        rest
        for slot in slots
        if len(rest := _without_revisions(bookings, [r for r in slot if r not in absorbed])) > 1
    ]
    sessions = _find_sessions(bookings, slots, setting, int(is_free.sum()) - len(absorbed))
    if sessions:
        findings.settings["shared_start"] = "in-turn"
    if sessions or setting or is_literal:
        return merges, sessions
    # What is left has rows that differ in their procedure alone, or is a double booking.
    alike = [slot for slot in slots if _may_be_one_case(bookings, slot, has_id)]
    # Rows that differ only in a column that is not read count as one case if the file has many such.
    is_habit = len(alike) >= max(2, is_free.sum() / 10)
    alike = [slot for slot in alike if is_habit or bookings.distinct("procedure", slot) > 1]
    uneven = [slot for slot in alike if len(set(bookings.minutes[slot])) > 1]
    if len(uneven) > max(1, is_free.sum() / 20):
        where = bookings.cells.places(uneven[0])
        raise UnreadableFile(f"rows share a room, start and surgeon, as {where} do. {CHOICES}")
    even = [slot for slot in alike if len(set(bookings.minutes[slot])) == 1]
    return merges + decide_merges(bookings, even, "one-case", findings), []


def _by_id(bookings: Bookings) -> list[Group]:
    """Rows of one id that are its procedures or its surgeons. Any others are its revisions."""
    ids = bookings.cells["case_id"]
    if len(ids.values) >= len(bookings.cells) or not ids.given.any():
        return []
    procedures, teams = [], []
    for group in groups_of(bookings.is_sound & ids.given, ids.codes, bookings.rooms, bookings.starts // _DAY):
        starts = bookings.starts[group]
        is_unbroken = np.ptp(starts) <= bookings.minutes[group].sum() - bookings.minutes[group[-1]] + 15
        if not bookings.is_live[group].any() or not is_unbroken:
            continue
        if any(bookings.distinct(name, group) > 1 for name in ("procedure", "role")) or _are_in_turn(
            bookings, group
        ):
            procedures.append(group)
        elif bookings.distinct("surgeon", group) > 1 and not np.ptp(starts) and bookings.is_live[group].all():
            teams.append(group)
    # One example is too few: a second surgeon may be a handover, and a row further down may be a revision.
    is_revised = len(procedures) == 1 and np.ptp(procedures[0]) >= len(procedures[0])
    return ([] if is_revised else procedures) + (teams if len(teams) > 1 else [])


def _are_in_turn(bookings: Bookings, group: Group) -> bool:
    """Whether each row starts as the one before it ends. A revision seldom moves a case just so far."""
    gaps = np.diff(bookings.starts[group]) - bookings.minutes[group[:-1]]
    is_shifted = not np.ptp(bookings.minutes[group]) and np.ptp(group) >= len(group)
    return bool(((gaps >= 0) & (gaps <= 15)).all() and bookings.is_live[group].all() and not is_shifted)


def _one_case_each(
    bookings: Bookings, slot: Group, has_id: Array, setting: SharedStart | None
) -> list[Group]:
    """The sets of rows in a slot that the file shows to be one case, though it gives them no id."""
    if has_id[slot].any() or len(bookings.without_copies(slot)) < 2:
        return []
    if setting in ("one-case", "add-lengths"):
        clues = ["patient"]
    elif bookings.distinct("patient", slot):
        clues = ["patient"]
        slot = [row for row in slot if bookings.key("patient")[row] >= 0]
    elif bookings.distinct("surgeon", slot) > 1:
        clues = ["list_order", "planned_minutes", "scheduled_end"]
    else:
        return []
    parts: dict[tuple[int, ...], Group] = {}
    for row in slot:
        parts.setdefault(tuple(bookings.key(clue)[row] for clue in clues), []).append(row)
    if bookings.distinct("role", slot) > 1 and bookings.is_lead[slot].sum() == 1:
        return [slot]
    is_team = clues != ["patient"]
    return [
        part
        for part in parts.values()
        if (bookings.distinct("surgeon", part) if is_team else len(bookings.without_copies(part))) > 1
    ]


def _without_double_bookings(
    bookings: Bookings, parts: list[Group], setting: SharedStart | None, findings: Findings
) -> list[Group]:
    """With no role or patient column, two surgeons in a slot share a case only if the file has many such."""
    is_shown = [bool(bookings.distinct("role", part) or bookings.distinct("patient", part)) for part in parts]
    bare = [part for part, shown in zip(parts, is_shown, strict=True) if not shown]
    if setting in ("one-case", "add-lengths") or len(bare) >= max(2, bookings.is_sound.sum() / 20):
        return parts
    if bare:
        where = bookings.cells.places(row for part in bare for row in part)
        said = f"Two surgeons share a room, start and length on {where}, and are kept as separate cases."
        findings.note(WARNING, f'{said} If they share one case, set shared_start = "one-case".')
    return [part for part, shown in zip(parts, is_shown, strict=True) if shown]


def _may_be_one_case(bookings: Bookings, slot: Group, has_id: Array) -> bool:
    is_one = all(bookings.distinct(name, slot) <= 1 for name in ("patient", "surgeon"))
    return is_one and not has_id[slot].any() and len(bookings.without_copies(slot)) > 1


def _without_revisions(bookings: Bookings, slot: Group) -> Group:
    """Keeps the last row of each id, and one copy of a row that has a patient or a place in the list."""
    ids, places, patients = (bookings.key(name) for name in ("case_id", "list_order", "patient"))
    copies = bookings.cells.first_copy_lines

    def case(row: int) -> tuple[str, int]:
        is_known = places[row] >= 0 or patients[row] >= 0
        return ("id", ids[row]) if ids[row] >= 0 else ("copy", copies[row]) if is_known else ("row", row)

    return sorted({case(row): row for row in slot}.values())


def _find_sessions(
    bookings: Bookings, slots: list[Group], setting: SharedStart | None, rows: int
) -> list[Group]:
    """Lists whose rows all carry the start of their session."""
    if setting:
        return slots if setting == "in-turn" else []
    has_lengths = bookings.cells["planned_minutes"].given
    fitting, is_ordered = [], False
    for slot in slots:
        minutes, places = bookings.minutes[slot], bookings.places[slot]
        has_places = len(set(places[~np.isnan(places)])) == len(slot)
        total = minutes.sum() if has_lengths[slot].all() else minutes.max()
        fits = total <= min(bookings.room_free_for[slot[0]] + 60, _DAY - bookings.starts[slot[0]] % _DAY)
        can_divide = has_lengths[slot].all() or len(set(minutes)) == len(slot)
        if fits and can_divide and (has_places or bookings.distinct("surgeon", slot) <= 1):
            fitting.append(slot)
            is_ordered |= has_places
    unlike = [slot for slot in fitting if len(bookings.without_copies(slot)) > 1]
    # Rows that are exact copies share a start too, but are no session.
    if not unlike or (len(unlike) < 2 and not is_ordered and len(bookings.without_copies(unlike[0])) < 3):
        return []
    if not is_ordered and all(_repeats_one_length(bookings, slot) for slot in unlike):
        return []
    # In a file of sessions, a room has a start or two a day, and most rows share theirs.
    share = sum(map(len, fitting)) / rows
    is_staggered = [bookings.room_free_for[slot[0]] < 180 for slot in fitting]
    is_habit = share >= (0.3 if is_ordered else 0.6) and (is_ordered or 2 * sum(is_staggered) < len(fitting))
    return slots if is_habit and 2 * len(fitting) > len(slots) else []


def _repeats_one_length(bookings: Bookings, slot: Group) -> bool:
    """Whether the rows look like one case's procedures: no ids, different procedures and one length."""
    is_unnamed = not bookings.distinct("case_id", slot) and not bookings.distinct("patient", slot)
    return (
        is_unnamed
        and bookings.distinct("procedure", slot) == len(slot)
        and not np.ptp(bookings.minutes[slot])
    )
