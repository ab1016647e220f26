"""What a plan asks of people beyond its changes: calls, broken links, far moves and unusual rooms.

These are measured from the bookings, whatever the targets are.
"""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver_core.kernels import Ints, Records, step
from solver_core.model.day import in_booked_order
from solver_core.model.instance import Instance
from solver_core.model.options import NEAR_MOVE_MINUTES
from solver_core.search.replay_queue import neighbours_in_list
from solver_core.search.state import Rules, State

NO_LINK, IN_LIST, IN_ROOM = range(3)
"""A case's link to its surgeon's next as booked. With `IN_ROOM`, that one was also next in its room."""


def fill(instance: Instance, cases: Records) -> None:
    cases["is_booked"] = [case.start is not None for case in instance.cases]
    cases["booked_start"] = [case.start or 0 for case in instance.cases]
    last_in_room, next_in_room = dict[str, str](), {}
    for case in in_booked_order(instance.day.cases):
        if case.room is not None:
            next_in_room[last_in_room.get(case.room)] = last_in_room[case.room] = case.id
    for number, (first, second) in enumerate(pairwise(instance.cases)):
        if first.surgeon == second.surgeon and second.start is not None:
            cases["link"][number] = IN_ROOM if next_in_room.get(first.id) == second.id else IN_LIST


def unusual_rooms(instance: Instance, names: list[str]) -> NDArray[np.bool_]:
    unusual = np.zeros((len(instance.cases), len(names)), np.bool_)
    for number, case in enumerate(instance.cases):
        if case.usual_rooms is not None:
            usual = {case.room, *case.usual_rooms}
            unusual[number] = [name not in usual for name in names]
    return unusual


@step
def case_costs(state: State, rules: Rules, line: Ints) -> float:
    far = unusual = 0
    for place in range(len(line)):
        case = state.cases[line[place]]
        far += case.is_booked * max(0, abs(case.start - case.booked_start) - NEAR_MOVE_MINUTES)
        unusual += rules.unusual[line[place], case.room]
    return state.run.far_minutes * far + state.run.unusual_rooms * unusual


@step
def list_cost(state: State, surgeon: Any) -> float:
    cases, is_called, in_order, broken = state.cases, False, True, 0
    for own in range(surgeon.first, surgeon.stop):
        is_called |= (cases[own].is_booked > 0) & (cases[own].start != cases[own].booked_start)
    for own in range(surgeon.first + 1, surgeon.stop):
        in_order &= cases[own - 1].start < cases[own].start
    for own in range(surgeon.first, surgeon.stop - 1 if state.run.broken_links else 0):
        case, following = cases[own], cases[own + 1]
        if case.link == IN_ROOM and (case.room != following.room or case.place + 1 != following.place):
            broken += 1
        elif case.link != NO_LINK and not in_order:
            broken += neighbours_in_list(state, own)[1] != own + 1
    return state.run.calls * is_called + state.run.broken_links * broken
