"""The nearest start that a case may have: in its window, on the grid, and in a session of its room."""

from typing import Any

from solver_core.kernels import NEVER, step
from solver_core.search.rules.sessions import last_start
from solver_core.search.state import State


@step
def mark_at_or_after(case: Any, minute: int, grid: int) -> int:
    """The first start that the grid allows the case."""
    if minute <= case.earliest:
        return case.earliest
    mark = minute + -minute % grid
    return case.target if case.has_target and minute <= case.target < mark else mark


@step
def mark_at_or_before(case: Any, minute: int, grid: int) -> int:
    if minute >= case.latest:
        return case.latest
    mark = minute - minute % grid
    return case.target if case.has_target and mark < case.target <= minute else mark


@step
def at_or_after(state: State, case: Any, minute: int) -> int:
    """Where the sessions allow no such start, it is the one that the grid allows."""
    mark, start = mark_at_or_after(case, minute, state.run.grid), NEVER
    if not state.run.has_sessions:
        return mark
    room = state.rooms[case.room]
    for at in range(room.first_session, room.stop_session):
        session = state.sessions[at]
        inside = mark if mark >= session.start else mark_at_or_after(case, session.start, state.run.grid)
        if inside <= last_start(session, case):
            start = inside
            break
    if case.own_room == case.room and max(minute, case.earliest) <= case.booked_start:
        start = min(start, case.booked_start)
    return start if start < NEVER else mark


@step
def at_or_before(state: State, case: Any, minute: int) -> int:
    mark, start = mark_at_or_before(case, minute, state.run.grid), -NEVER
    if not state.run.has_sessions:
        return mark
    room = state.rooms[case.room]
    for at in range(room.stop_session - 1, room.first_session - 1, -1):
        session = state.sessions[at]
        last = last_start(session, case)
        inside = mark if mark <= last else mark_at_or_before(case, last, state.run.grid)
        if inside >= session.start:
            start = inside
            break
    if case.own_room == case.room and case.booked_start <= min(minute, case.latest):
        start = max(start, case.booked_start)
    return start if start > -NEVER else mark
