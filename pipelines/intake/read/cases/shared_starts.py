"""Decides what rows with one id, or with one room and start, are: one case, a list, or a double booking."""

import numpy as np

from pipelines.intake.cases.sessions import find_sessions, latest
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING, Findings
from pipelines.intake.read.cases.entries import Entries, Group, Merge, groups_of
from pipelines.intake.read.cases.merge_rows import CHOICES, size_up
from pipelines.intake.values.column import Array
from pipelines.settings.extract import SharedStart

_DAY = 1440


def find_groups(
    entries: Entries, setting: SharedStart | None, findings: Findings
) -> tuple[list[Merge], list[Group]]:
    """The rows that are one case, and those that follow one another from the start that they share."""
    if setting == "separate":
        return [], []
    merges = size_up(entries, _by_id(entries), setting, findings)
    if entries.cells.is_typed and not setting:
        return merges, []
    is_free = entries.is_sound & entries.is_live
    for merge in merges:
        is_free[merge.rows], is_free[merge.lead] = False, True
    slots = groups_of(is_free, entries.rooms, entries.starts)
    has_id = entries.key("case_id") >= 0 if slots else is_free
    parts = [part for slot in slots for part in _one_case_each(entries, slot, has_id, setting)]
    merges += (by_slot := size_up(entries, _habitual(entries, parts, setting, findings), setting, findings))
    absorbed = {row for merge in by_slot for row in merge.rows if row != merge.lead}
    slots = [
        rest for slot in slots if len(rest := latest(entries, [r for r in slot if r not in absorbed])) > 1
    ]
    sessions = find_sessions(entries, slots, setting, int(is_free.sum()) - len(absorbed))
    if sessions:
        findings.settings["shared_start"] = "in-turn"
    if sessions or setting:
        return merges, sessions
    # What is left has rows that differ in their procedure alone, or is a double booking.
    alike = [slot for slot in slots if _may_be_one_case(entries, slot, has_id)]
    # Rows that differ only in a column that is not read count as one case if that is a habit.
    is_habit = len(alike) >= max(2, is_free.sum() / 10)
    alike = [slot for slot in alike if is_habit or entries.distinct("procedure", slot) > 1]
    uneven = [slot for slot in alike if len(set(entries.minutes[slot])) > 1]
    if len(uneven) > max(1, is_free.sum() / 20):
        where = entries.cells.places(uneven[0])
        raise UnreadableFile(f"rows share a room, start and surgeon, as {where} do. {CHOICES}")
    even = [slot for slot in alike if len(set(entries.minutes[slot])) == 1]
    return merges + size_up(entries, even, "one-case", findings), []


def _by_id(entries: Entries) -> list[Group]:
    """Rows of one id that are its procedures or its surgeons. Any others are its revisions."""
    ids = entries.cells["case_id"]
    if len(ids.values) >= len(entries.cells) or not ids.given.any():
        return []
    procedures, teams = [], []
    for group in groups_of(entries.is_sound & ids.given, ids.codes, entries.rooms, entries.starts // _DAY):
        starts = entries.starts[group]
        is_unbroken = np.ptp(starts) <= entries.minutes[group].sum() - entries.minutes[group[-1]] + 15
        if not entries.is_live[group].any() or not is_unbroken:
            continue
        if entries.distinct("procedure", group) > 1 or entries.distinct("role", group) > 1:
            procedures.append(group)
        elif entries.distinct("surgeon", group) > 1 and not np.ptp(starts) and entries.is_live[group].all():
            teams.append(group)
    # A single case with a second surgeon may have been handed over, and one that comes again, revised.
    is_revised = len(procedures) == 1 and np.ptp(procedures[0]) >= len(procedures[0])
    return ([] if is_revised else procedures) + (teams if len(teams) > 1 else [])


def _one_case_each(entries: Entries, slot: Group, has_id: Array, setting: SharedStart | None) -> list[Group]:
    """The sets of rows in a slot that the file shows to be one case, though it gives them no id."""
    if has_id[slot].any() or len(entries.without_copies(slot)) < 2:
        return []
    if setting in ("one-case", "add-lengths"):
        clues = ["patient"]
    elif entries.distinct("patient", slot):
        clues = ["patient"]
        slot = [row for row in slot if entries.key("patient")[row] >= 0]
    elif entries.distinct("surgeon", slot) > 1:
        clues = ["list_order", "planned_minutes", "scheduled_end"]
    else:
        return []
    parts: dict[tuple[int, ...], Group] = {}
    for row in slot:
        parts.setdefault(tuple(entries.key(clue)[row] for clue in clues), []).append(row)
    if entries.distinct("role", slot) > 1 and entries.is_lead[slot].sum() == 1:
        return [slot]
    is_team = clues != ["patient"]
    return [
        part
        for part in parts.values()
        if (entries.distinct("surgeon", part) if is_team else len(entries.without_copies(part))) > 1
    ]


def _habitual(
    entries: Entries, parts: list[Group], setting: SharedStart | None, findings: Findings
) -> list[Group]:
    """With no role or patient to show it, two surgeons in a slot are one case only if that is a habit."""
    is_shown = [bool(entries.distinct("role", part) or entries.distinct("patient", part)) for part in parts]
    bare = [part for part, shown in zip(parts, is_shown, strict=True) if not shown]
    if setting in ("one-case", "add-lengths") or len(bare) >= max(2, entries.is_sound.sum() / 20):
        return parts
    if bare:
        where = entries.cells.places(row for part in bare for row in part)
        said = f"Two surgeons share a room, start and length on {where}, and are kept as separate cases."
        findings.note(WARNING, f'{said} If they share one case, set shared_start = "one-case".')
    return [part for part, shown in zip(parts, is_shown, strict=True) if shown]


def _may_be_one_case(entries: Entries, slot: Group, has_id: Array) -> bool:
    is_one = all(entries.distinct(name, slot) <= 1 for name in ("patient", "surgeon"))
    return is_one and not has_id[slot].any() and len(entries.without_copies(slot)) > 1
