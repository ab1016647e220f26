"""Names a plan's rooms, so that as many cases as can stay in their booked room."""

from collections.abc import Iterable, Sequence
from itertools import count, islice

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver_core.day import Case, Day
from solver_core.plan import Room


def known_rooms(day: Day) -> list[str]:
    """The rooms that exist or, where the day does not say, those that its cases mention."""
    if day.rooms is not None:
        return list(day.rooms)
    names = dict.fromkeys([case.room for case in day.cases if case.room is not None])
    names.update(dict.fromkeys([name for case in day.cases if case.rooms for name in case.rooms]))
    return list(names)


def fresh_names(taken: Iterable[str], how_many: int) -> list[str]:
    """Names for rooms that the day does not mention."""
    used = set(taken)
    names = (f"room {number}" for number in count(1))
    return list(islice((name for name in names if name not in used), max(0, how_many)))


def allowed_rooms(case: Case, *, kept: bool = False) -> set[str] | None:
    """The only rooms that the case may use; None for any. `kept` says that its list stays as booked."""
    eligible = None if case.rooms is None else set(case.rooms)
    if not (case.locked or kept) or case.room is None:
        return eligible
    return {case.room} if eligible is None else eligible & {case.room}


def name_rooms(day: Day, rooms: Sequence[Room]) -> tuple[Room, ...] | None:
    """An exact matching of rooms to names, in the day's order of rooms; None if the rules allow none."""
    names = known_rooms(day)
    if day.rooms is None:
        names += fresh_names(names, len(rooms) - len(names))
    if len(names) < len(rooms):
        return None
    column = {name: index for index, name in enumerate(names)}
    cases = {case.id: case for case in day.cases}
    kept = set(day.overlong_surgeons()) if day.keep_overlong else ()
    booked = {case.room for case in day.cases}
    # One case that stays outweighs every preference for a name that was in use.
    stay = len(rooms) + 1
    gains = [[float(name in booked) for name in names]] * len(rooms)
    for row, room in enumerate(rooms):
        gain = list(gains[row])
        for slot in room.cases:
            case = cases[slot.id]
            if case.room in column:
                gain[column[case.room]] += stay
            if case.rooms is not None or case.locked or case.surgeon in kept:
                allowed = allowed_rooms(case, kept=case.surgeon in kept) or ()
                gain = [
                    value if name in allowed else -np.inf for name, value in zip(names, gain, strict=True)
                ]
        gains[row] = gain
    try:
        rows, columns = linear_sum_assignment(np.array(gains).reshape(len(rooms), len(names)), maximize=True)
    except ValueError:
        return None
    matched = sorted(zip(columns.tolist(), rows.tolist(), strict=True))
    return tuple([Room(names[index], rooms[row].shift, rooms[row].cases) for index, row in matched])
