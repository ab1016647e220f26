"""Names a plan's rooms, so that as many cases as can stay in their booked room."""

from collections.abc import Iterable, Sequence
from itertools import count, islice

import numpy as np

from solver_core.model.bookings import tolerated_bookings
from solver_core.model.day import Day
from solver_core.model.jobs import allowed_rooms
from solver_core.model.options import DEFAULT_OPTIONS, Options
from solver_core.model.plan import Room

_UNITS_A_MINUTE = 1000
"""The matching needs whole costs."""


def known_rooms(day: Day) -> list[str]:
    """The rooms that exist or, where the day does not say, those that its cases and sessions mention."""
    if day.rooms is not None:
        return list(day.rooms)
    names = dict.fromkeys([case.room for case in day.cases if case.room is not None])
    names.update(dict.fromkeys([name for case in day.cases if case.rooms for name in case.rooms]))
    names.update(dict.fromkeys([name for case in day.cases if case.usual_rooms for name in case.usual_rooms]))
    return list(names | dict.fromkeys(day.sessions or ()))


def fresh_names(taken: Iterable[str], how_many: int) -> list[str]:
    """Names for rooms that the day does not mention."""
    used = set(taken)
    names = (f"room {number}" for number in count(1))
    return list(islice((name for name in names if name not in used), max(0, how_many)))


def name_rooms(
    day: Day, rooms: Sequence[Room], options: Options = DEFAULT_OPTIONS
) -> tuple[Room, ...] | None:
    """An exact matching of rooms to names, in the day's order of rooms; None if the rules allow none.

    Under `expected_cost` it weighs unusual rooms too. A room that holds a tolerated booking keeps its name.
    On a day with sessions all do, as the name decides a room's hours.
    """
    if day.sessions is not None:
        return tuple(rooms)
    names = known_rooms(day)
    if day.rooms is None:
        names += fresh_names(names, len(rooms) - len(names))
    node = {name: len(rooms) + index for index, name in enumerate(names)}
    any_name, sink = len(rooms) + len(names), len(rooms) + len(names) + 1
    cases = {case.id: case for case in day.cases}
    kept = set(day.overlong_surgeons() if day.keep_overlong else ())
    booked = {case.room for case in day.cases}
    # One case that stays outweighs every preference for a name that was in use.
    unit = len(rooms) + 1
    stay, untouched, usual = unit, 0, 0
    if options.plans_for_risk:
        usual = unit * round(_UNITS_A_MINUTE * options.unusual_room_weight)
        # Among equal names, the cases that change room should be those that are retimed anyway.
        stay, untouched = unit * max(1, round(_UNITS_A_MINUTE * options.room_change_weight)), unit
    tolerated = tolerated_bookings(day)
    arcs = [(any_name, node[name], 0) for name in names]
    arcs += [(node[name], sink, int(name not in booked)) for name in names]
    for index, room in enumerate(rooms):
        costs: dict[str | None, int] = {}
        allowed = None
        for slot in room.cases:
            case = cases[slot.id]
            costs[case.room] = costs.get(case.room, 0) - stay - untouched * (slot.start == case.start)
            if usual and case.usual_rooms is not None:
                for name in dict.fromkeys([case.room, *case.usual_rooms]):
                    costs[name] = costs.get(name, 0) - usual
            stands = case.id in tolerated and (room.room, slot.start) == (case.room, case.start)
            if (only := allowed_rooms(case, kept=stands or case.surgeon in kept)) is not None:
                allowed = only if allowed is None else allowed & only
        if allowed is None:
            arcs.append((index, any_name, 0))
            arcs += [(index, node[name], cost) for name, cost in costs.items() if name in node]
        else:
            arcs += [(index, node[name], costs.get(name, 0)) for name in names if name in allowed]
    used = _cheapest_flow(arcs, len(rooms), sink)
    if used is None:
        return None
    spare = iter([head for tail, head in used if tail == any_name])
    matched = [(next(spare) if head == any_name else head, tail) for tail, head in used if tail < len(rooms)]
    return tuple([Room(names[to - len(rooms)], rooms[i].shift, rooms[i].cases) for to, i in sorted(matched)])


def _cheapest_flow(arcs: list[tuple[int, int, int]], sources: int, sink: int) -> list[tuple[int, int]] | None:
    """The arcs that carry one unit from each of the first nodes to the sink. Each carries at most one."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    if not arcs:
        return None
    tails, heads, costs = np.array(arcs).T
    flow = SimpleMinCostFlow()
    indices = flow.add_arcs_with_capacity_and_unit_cost(tails, heads, np.ones_like(costs), costs)
    flow.set_nodes_supplies(np.array([*range(sources), sink]), np.array([1] * sources + [-sources]))
    if flow.solve() != flow.OPTIMAL:
        return None
    return [arcs[index][:2] for index in flow.flows(indices).nonzero()[0].tolist()]
