"""The best starts for one room's cases in a given order, where each minute moved costs the same.

A case's delay is how much later it starts than it would with no gaps. Delays never fall along the room and
never pass its slack, and each term of the cost is a hinge in one delay. That is an isotonic regression,
solved in one pass by keeping the hinges of the cost's falling part in order.
"""

from solver_core.kernels import NEVER, Floats, Ints, below, step
from solver_core.search.state import Rules, State
from solver_core.search.terms.staffing import free_overtime, room_close
from solver_core.search.windows import gather_windows, put_window

NEAR_TARGET, NEAR_PRESENT, WITH_WINDOWS = range(3)
"""The first two take no heed of other rooms."""
_LEAST_PULL = 0.01
_HARD = 1e8
_TOLERANCE = 1e-6


@step
def _add_hinge(hinges: Floats, count: int, delay: float, weight: float, slack: int) -> int:
    position = min(delay, slack)
    if position <= 0:
        return count
    at = count
    while at and hinges[at - 1, 0] > position:
        hinges[at, 0], hinges[at, 1] = hinges[at - 1, 0], hinges[at - 1, 1]
        at -= 1
    hinges[at, 0], hinges[at, 1] = position, weight
    return count + 1


@step
def time_by_regression(state: State, rules: Rules | None, side: int, line: Ints, aim: int) -> int:
    """Sets the starts of the cases in `line`, and returns the minutes that they are from their targets."""
    if not len(line):
        return 0
    cases, run, hinges, delays, windows = (
        state.cases,
        state.run,
        state.hinges,
        state.scratch[0],
        state.windows,
    )
    last, draft = cases[line[-1]], state.drafts[side]
    slack = room_close(run, draft, last) - last.packed - last.minutes
    pull, count, lean = max(run.moved, _LEAST_PULL), 0, below(state.rng, 3) if aim == WITH_WINDOWS else 0
    for place in range(len(line) if slack > 0 else 0):
        case, rise, found = cases[line[place]], 0.0, 0
        if case.has_target or aim == NEAR_PRESENT:
            wish = case.saved_start if aim == NEAR_PRESENT else case.target
            count, rise = _add_hinge(hinges, count, wish - case.packed, 2 * pull, slack), pull
        if aim == WITH_WINDOWS:
            found = gather_windows(state, rules, line[place], slack, lean, run.added_spread)
        if rules is not None:
            run.spent += 8
            found = put_window(windows, found, case.earliest, case.latest, _HARD)
            if run.max_overtime and place == len(line) - 1 and not draft.exclusive:
                free, weight = free_overtime(state, side)
                found = put_window(windows, found, -NEVER, draft.shift + free - case.minutes, weight)
        for window in range(found):
            weight = windows[window, 2]
            count = _add_hinge(hinges, count, windows[window, 0] - case.packed, weight, slack)
            if windows[window, 1] - case.packed < slack:
                count = _add_hinge(hinges, count, windows[window, 1] - case.packed, weight, slack)
                rise += weight
        while count and hinges[count - 1, 1] <= rise + _TOLERANCE:
            count -= 1
            rise -= hinges[count, 1]
        delays[place] = 0
        if count:
            hinges[count - 1, 1] -= rise
            delays[place] = int(hinges[count - 1, 0])
    delay, moved = max(0, slack), 0
    for place in range(len(line) - 1, -1, -1):
        case = cases[line[place]]
        delay = min(delay, delays[place]) if delay else 0
        case.start = case.packed + delay
        moved += case.has_target * abs(case.start - case.target)
    return moved
