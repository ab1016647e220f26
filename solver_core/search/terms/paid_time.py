"""What a room with sessions costs, on the cheapest way to staff it; and two lower bounds on that."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from solver_core.kernels import Records, below, step
from solver_core.model.instance import Instance
from solver_core.model.sessions import menu
from solver_core.search.draws import NO_CASE, TICKS
from solver_core.search.state import Scenarios, State, record
from solver_core.search.terms.staffing import overruns, shift_cost

_WAY = record("sessions minutes is_paid opens closes first_gap stop_gap")
"""`minutes` is what it adds to the cost, which is nothing in a room that is always paid for."""
_GAP = record("start end")
_ROUNDING = 1e-6


def tables(instance: Instance, names: Sequence[str], rooms: Records) -> tuple[Records, Records]:
    """The named rooms' ways, fewest minutes first, and their gaps. Each room is given its range of ways."""
    ways: list[tuple[int, ...]] = []
    gaps: list[tuple[int, int]] = []
    for number, name in enumerate(names if instance.has_sessions else ()):
        rooms["first_way"][number] = len(ways)
        for way in menu(instance.day, name):
            minutes = 0 if name in instance.day.always_paid else way.minutes
            hours = (True, way.opens, way.closes) if way.paid else (False, 0, 0)
            ways.append((way.sessions, minutes, *hours, len(gaps), len(gaps) + len(way.gaps)))
            gaps += way.gaps
        rooms["stop_way"][number] = len(ways)
    return np.array(ways, _WAY), np.array(gaps, _GAP)


@step
def some_way(state: State, room: Any) -> Any:
    """A way at random for the timing to aim at. The first pays for nothing, unless it is the only one."""
    return state.ways[room.stop_way - 1 - below(state.rng, max(1, room.stop_way - room.first_way - 1))]


@step
def least_for_work(state: State, room: Any, work: float) -> float:
    """The least that the room costs with so many minutes of cases and turnovers, whenever they start."""
    least = np.inf
    for at in range(room.first_way, room.stop_way):
        way = state.ways[at]
        least = min(least, shift_cost(state.run, way.minutes, max(0.0, work - way.closes + way.opens), 0.0))
    return least


@step
def least_for_hours(state: State, draft: Any, first_start: int, end: float) -> float:
    """The least that the timed draft costs if it is expected to end no sooner than so."""
    room, least = state.rooms[draft.number], np.inf
    for at in range(room.first_way, room.stop_way):
        way = state.ways[at]
        if way.sessions & draft.used == draft.used:
            overtime = max(0.0, end - (way.closes if way.is_paid else first_start))
            least = min(least, shift_cost(state.run, way.minutes, overtime, 0.0))
    return least


@step
def expected_cost(state: State, draws: Scenarios, last: int, used: int) -> float:
    """The cost of the room of the case `last`, once replayed. Money alone chooses the way, as in `staff`."""
    run, room, ends = state.run, state.rooms[state.cases[last].room], draws.ends[draws.links[last].slot]
    first = last
    while draws.links[first].previous != NO_CASE:
        first = draws.links[first].previous
    first_start, scale = state.cases[first].start, 1 / (TICKS * len(ends))
    least, late_chance = np.inf, 0.0
    for at in range(room.first_way, room.stop_way):
        way = state.ways[at]
        if way.sessions & used != used or run.staffed * way.minutes >= least:
            continue
        ticks, late = overruns(ends, np.int32(TICKS * (way.closes if way.is_paid else first_start)))
        run.spent += 10 + len(ends) // 16
        if shift_cost(run, way.minutes, ticks * scale, 0.0) >= least:
            continue
        if way.is_paid and first_start < way.opens:
            ticks += _ticks_early(draws, first, way.opens)
        for gap in range(way.first_gap, way.stop_gap):
            ticks += _ticks_in_gap(state, draws, last, state.gaps[gap])
        cost = shift_cost(run, way.minutes, ticks * scale, 0.0)
        if cost < least - _ROUNDING:
            least, late_chance = cost, late / len(ends)
    return least + run.late_rooms * late_chance


@step
def _ticks_early(draws: Scenarios, first: int, opens: int) -> int:
    ends, ticks = draws.ends[draws.links[first].slot], 0
    for draw in range(len(ends)):
        ticks += max(0, TICKS * opens - ends[draw] + draws.lengths[first, draw])
    return ticks


@step
def _ticks_in_gap(state: State, draws: Scenarios, last: int, gap: Any) -> int:
    """The work of the room's cases that falls in the gap, in all scenarios together."""
    number, since, until, ticks = last, np.int32(TICKS * gap.start), np.int32(TICKS * gap.end), 0
    while number != NO_CASE:
        if state.cases[number].start < gap.end:
            ends, lengths, inside = draws.ends[draws.links[number].slot], draws.lengths[number], np.uint32(0)
            for draw in range(len(ends)):
                begins = max(since, np.int32(ends[draw] - lengths[draw]))
                inside = np.uint32(inside + np.uint32(max(begins, min(until, ends[draw])) - begins))
            state.run.spent += 10 + len(ends) // 16
            ticks += int(inside)
        number = draws.links[number].previous
    return ticks
