"""Gathers what surgeons and rules ask of one case's start, with all other rooms held still."""

from solver_core.kernels import NEVER, Floats, step
from solver_core.search.rules import lists, resources
from solver_core.search.state import Rules, State
from solver_core.search.surgeons import find_siblings, spread_window

WINDOWS_A_CASE = 6
"""The most that a case has, besides one for each resource that it uses."""


@step
def put_window(windows: Floats, count: int, opens: int, closes: int, weight: float) -> int:
    windows[count, 0], windows[count, 1], windows[count, 2] = opens, closes, weight
    return count + 1


@step
def gather_windows(
    state: State, rules: Rules | None, number: int, slack: int, lean: int, spread: float
) -> int:
    """Fills `state.windows`, and returns their number. `spread` weighs a minute of added spread."""
    cases, windows, count = state.cases, state.windows, 0
    case = cases[number]
    surgeon = state.surgeons[case.surgeon]
    if surgeon.stop - surgeon.first > 1:
        siblings = find_siblings(cases, surgeon, number)
        if spread:
            opens, closes = spread_window(cases, number, siblings, surgeon.booked_spread, lean)
            count = put_window(windows, count, opens, closes, spread)
        if rules is not None and surgeon.max_spread < NEVER:
            opens, closes = spread_window(cases, number, siblings, surgeon.max_spread, lean)
            count = put_window(windows, count, opens, closes, surgeon.penalty)
        count = put_window(windows, count, siblings.after, siblings.before, surgeon.penalty)
    if rules is not None:
        if surgeon.half_day:
            opens, closes = lists.half_day_window(cases, surgeon, number, lean)
            count = put_window(windows, count, opens, closes, surgeon.penalty)
        for use in range(case.first_use, case.stop_use):
            opens, closes, penalty = resources.free_window(state, rules, case, use, slack, lean)
            count = put_window(windows, count, opens, closes, penalty)
    return count
