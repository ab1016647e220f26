"""`max_proposal_surgeons`, and the runs that stay near a few surgeons.

Surgeons are in one proposal when their moves meet in a room where one of those moves is booked. So two
lists may go to the same room apart, but not two that leave it, nor one that another makes way for.
"""

import numpy as np

from solver_core.kernels import below, step
from solver_core.search.state import State

FREE, MEMBER, SETTLED = range(3)
"""A surgeon's `role`. Moves start from the members' cases, and whoever they move becomes a member."""
_NOBODY = -1
EXCESS_MINUTES = 30
"""The violation for each surgeon too many."""


@step
def pick_case(state: State) -> int:
    surgeon = state.surgeons[state.surgeons[below(state.rng, state.run.members)].member]
    return surgeon.first + below(state.rng, surgeon.stop - surgeon.first)


@step
def penalty(state: State, sides: int) -> float:
    """Of the plan on trial. It is infinite if that moves a settled surgeon."""
    run, cases, surgeons, rooms = state.run, state.cases, state.surgeons, state.rooms
    for side in range(sides):
        for place in range(state.drafts[side].count):
            case = cases[state.lines[side - 2, place]]
            has_changed = (case.room != case.saved_room) | (case.start != case.saved_start)
            if has_changed and surgeons[case.surgeon].role == SETTLED and run.trial > len(rooms):
                return np.inf
    for room in rooms:
        room.mover = _NOBODY
    moved, count = state.scratch[0], 0
    for number in range(len(cases)):
        case = cases[number]
        if ((case.room != case.home) | (case.start != case.target)) and surgeons[
            case.surgeon
        ].role != SETTLED:
            surgeon = surgeons[case.surgeon]
            moved[count], surgeon.joins, surgeon.team = number, case.surgeon, 1
            rooms[case.home].mover = case.surgeon
            count += 1
    run.spent += len(cases) + 10 * count
    run.new_excess = 0
    for at in range(count):
        case = cases[moved[at]]
        for mover in (rooms[case.home].mover, rooms[case.room].mover):
            if mover != _NOBODY:
                run.new_excess += _join(state, case.surgeon, mover)
    return run.excess_penalty * run.new_excess


@step
def _join(state: State, one: int, other: int) -> int:
    """Makes the two surgeons' teams one, and returns the rise in the violation."""
    surgeons, most = state.surgeons, state.run.most_surgeons
    while surgeons[one].joins != one:
        one = surgeons[one].joins
    while surgeons[other].joins != other:
        other = surgeons[other].joins
    if one == other:
        return 0
    first, second = surgeons[one].team, surgeons[other].team
    surgeons[other].joins, surgeons[one].team = one, first + second
    return EXCESS_MINUTES * (max(0, first + second - most) - max(0, first - most) - max(0, second - most))


@step
def commit(state: State, sides: int) -> None:
    """Must come before the cases' saved places are brought up to date."""
    run = state.run
    run.violation += run.new_excess - run.excess
    run.excess = run.new_excess
    for side in range(sides):
        for place in range(state.drafts[side].count):
            case = state.cases[state.lines[side - 2, place]]
            has_changed = (case.room != case.saved_room) | (case.start != case.saved_start)
            if has_changed and state.surgeons[case.surgeon].role == FREE:
                state.surgeons[case.surgeon].role, state.surgeons[run.members].member = MEMBER, case.surgeon
                run.members += 1
