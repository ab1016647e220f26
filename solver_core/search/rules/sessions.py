"""A rota's sessions: a case stays as booked, or starts inside a session and ends near its stretch's end."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver_core.kernels import NEVER, Ints, Records, step
from solver_core.model.instance import Instance
from solver_core.model.sessions import stretch_ends
from solver_core.search.rules.eligibility import WRONG_ROOM_MINUTES
from solver_core.search.state import State, record

_SESSION = record("start end close")
"""A case that starts in it must end by the minute `close`."""


def table(instance: Instance, names: Sequence[str], rooms: Records) -> Records:
    """The sessions of the named rooms. Each room is given its range of them."""
    rows: list[tuple[int, int, int]] = []
    for number, name in enumerate(names if instance.has_sessions else ()):
        sessions = instance.day.sessions_of(name)
        rooms["first_session"][number], rooms["stop_session"][number] = len(rows), len(rows) + len(sessions)
        closes = (end + instance.max_overtime for end in stretch_ends(sessions))
        rows += [(*session, close) for session, close in zip(sessions, closes, strict=True)]
    return np.array(rows, _SESSION)


def span(instance: Instance, room: str) -> int:
    """The minutes from the first to the last of the room's sessions and bookings."""
    booked = [
        (c.start, c.start + c.minutes) for c in instance.cases if c.room == room and c.start is not None
    ]
    hours = [*instance.day.sessions_of(room), *booked] or [(0, 1)]
    return max(end for _, end in hours) - min(hours)[0]


@step
def last_start(session: Any, case: Any) -> int:
    return min(session.end - 1, session.close - case.minutes)


@step
def measure(state: State, draft: Any, line: Ints) -> int:
    """The minutes by which the cases miss an allowed start. It also notes the sessions that they start in."""
    room, minutes, used = state.rooms[draft.number], 0, 0
    for place in range(len(line)):
        case, miss = state.cases[line[place]], NEVER
        for at in range(room.first_session, room.stop_session):
            session = state.sessions[at]
            used |= (session.start <= case.start < session.end) << (at - room.first_session)
            miss = min(miss, max(0, session.start - case.start, case.start - last_start(session, case)))
        if case.own_room == draft.number:
            miss = min(miss, abs(case.start - case.booked_start))
        minutes += miss if miss < NEVER else WRONG_ROOM_MINUTES
    draft.used = used
    return minutes
