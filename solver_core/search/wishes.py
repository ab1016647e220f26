"""Starts for one room's cases in a given order, where any change costs a phone call.

A case keeps the start that it wishes for if it can. One that cannot, or that has no wish, floats: it starts
on the grid, about when its room is likely to be free.
"""

import math

from solver_core.kernels import NEVER, Ints, below, chance, step
from solver_core.search.draws import NO_CASE
from solver_core.search.moves import HOLD, NUDGE, Move
from solver_core.search.starts import at_or_after, at_or_before, mark_at_or_before
from solver_core.search.state import Rules, Scenarios, State
from solver_core.search.terms.paid_time import some_way
from solver_core.search.terms.staffing import room_close
from solver_core.search.windows import gather_windows

_LEAST_MARGIN, _MOST_MARGIN = -0.3, 1.3
"""In standard deviations. An earlier start only adds delay, and a later one saves little of it."""


@step
def time_by_wish(
    state: State, rules: Rules | None, draws: Scenarios, side: int, line: Ints, move: Move
) -> None:
    if not len(line):
        return
    cases, rng, grid = state.cases, state.rng, state.run.grid
    opens = _set_limits(state, draws, side, line, _set_wishes(state, draws, line, move))
    share, lean = (10 + below(rng, 50)) / 100, below(rng, 3)
    patience = 10 + below(rng, 60) if chance(rng, 85) else -NEVER
    pushes = move.timing == HOLD or chance(rng, 70 if move.timing == NUDGE else 20)
    free, likely, variance = -NEVER, opens if cases[line[0]].floats else -1e9, 0.0
    for place in range(len(line)):
        case, deviation = cases[line[place]], math.sqrt(variance)
        ready = at_or_after(state, case, free)
        if case.floats or (case.start < ready and not pushes):
            limit = max(ready, case.firm if case.floats else case.floor)
            margin = min(
                max(share * (case.comfortable - likely), _LEAST_MARGIN * deviation), _MOST_MARGIN * deviation
            )
            case.start = min(limit, mark_at_or_before(case, int(likely + margin) + grid // 2, grid))
            at_target = (
                max(ready, likely - patience)
                <= case.target
                <= min(limit, max(case.start, case.comfortable) + patience)
            )
            if case.has_target and at_target:
                case.start = case.target
        case.start = at_or_after(state, case, max(case.start, ready))
        if move.timing != HOLD:
            _sidestep(state, rules, line[place], ready, lean)
        free = case.start + case.size
        if likely < case.start - deviation:
            variance = 0.0
        likely = max(likely, case.start + (0 if place else state.run.lateness))
        likely += draws.moments[line[place], 0] + case.real_turnover
        variance += draws.moments[line[place], 1]
    state.run.spent += 25 * len(line)


@step
def _set_limits(state: State, draws: Scenarios, side: int, line: Ints, yielding: int) -> float:
    """Gives each case three last starts: at all, with no wish after it overruled, and at mean lengths.

    The cases before the place `yielding` give way to those after them. It returns the minute at which a
    floating first case should start, which is long ago where that is as soon as it can.
    """
    run, draft, last = state.run, state.drafts[side], state.cases[line[-1]]
    hard = firm = room_close(run, draft, last) + last.size - last.minutes
    short = last.packed + last.minutes <= run.short + run.max_overtime and chance(state.rng, 70)
    opens, closes = -1e9, run.short if short else draft.shift
    if run.has_sessions:
        way = some_way(state, state.rooms[draft.number])
        opens, closes = float(way.opens), way.closes
    comfortable = closes + last.real_turnover
    for place in range(len(line) - 1, -1, -1):
        case = state.cases[line[place]]
        hard = case.floor = at_or_before(state, case, hard - case.size)
        firm = case.firm = at_or_before(state, case, firm - case.size)
        comfortable = case.comfortable = comfortable - int(draws.moments[line[place], 0]) - case.real_turnover
        if not case.floats:
            comfortable = firm = case.start = min(case.start, firm if place < yielding else hard)
    return opens


@step
def _set_wishes(state: State, draws: Scenarios, line: Ints, move: Move) -> int:
    """Puts each wish in `start`, and returns the place before which cases should give way."""
    cases, rng, grid = state.cases, state.rng, state.run.grid
    for place in range(len(line)):
        cases[line[place]].floats = False
    if move.timing == HOLD:
        return 0
    if move.timing == NUDGE:
        kind, shift = below(rng, 10), grid * (1 + below(rng, 1 + (2 << below(rng, 6)) // grid))
        shift = shift if below(rng, 2) else -shift
        for place in range(move.first, move.stop):
            case = cases[line[place]]
            case.floats = kind < 2
            homeward = kind < 4 and case.has_target
            case.start = case.target if homeward else mark_at_or_before(case, case.start + shift, grid)
        return move.first
    newcomers, hosts, disturbed, previous = below(rng, 10), below(rng, 10), False, -NEVER
    for place in range(len(line)):
        case = cases[line[place]]
        is_new = case.room != case.saved_room or case.saved_start < previous
        previous = previous if is_new else case.saved_start
        disturbed |= draws.links[line[place]].previous != (line[place - 1] if place else NO_CASE)
        if is_new:
            case.floats = newcomers >= 3 or not case.has_target
            case.start = case.target if newcomers < 2 else case.start
        elif case.start != case.target or not case.has_target:
            case.floats = hosts >= 8 or (disturbed and hosts >= 2)
    return len(line) if chance(rng, 15) else 0


@step
def _sidestep(state: State, rules: Rules | None, number: int, ready: int, lean: int) -> None:
    """Moves the case into each of its windows, as far as its room allows."""
    case = state.cases[number]
    for window in range(gather_windows(state, rules, number, max(0, case.floor - case.packed), lean, 0.0)):
        opens, closes = int(state.windows[window, 0]), int(state.windows[window, 1])
        if case.start < opens:
            ready = case.start = max(case.start, min(case.floor, at_or_after(state, case, opens)))
        elif case.start > closes:
            case.start = max(ready, at_or_before(state, case, closes))
