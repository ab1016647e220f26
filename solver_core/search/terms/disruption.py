"""What a plan asks of people: starts and rooms that change, and surgeons' days that grow."""

from typing import Any

from solver_core.kernels import Ints, step
from solver_core.search.state import NO_ROOM, State


@step
def case_costs(state: State, line: Ints) -> float:
    moved = retimed = room_changes = changed = 0
    for place in range(len(line)):
        case = state.cases[line[place]]
        minutes = case.has_target * abs(case.start - case.target)
        away = (case.home != NO_ROOM) & (case.home != case.room)
        moved, retimed, room_changes = moved + minutes, retimed + (minutes > 0), room_changes + away
        changed += away | (minutes > 0)
    run = state.run
    return run.moved * moved + run.retimed * retimed + run.room_changes * room_changes + run.changed * changed


@step
def list_cost(run: Any, surgeon: Any, spread: int, visits: int) -> float:
    return run.added_spread * max(0, spread - surgeon.booked_spread) + run.room_visits * (visits - 1)
