"""A lower bound on what a move's rooms cost, from the order of their cases alone.

Most moves overfill a room or break up a list. This rejects them before any case is timed.
"""

from solver_core.kernels import NEVER, step
from solver_core.search.state import NO_ROOM, Rules, Scenarios, State
from solver_core.search.terms import paid_time
from solver_core.search.terms.asks import IN_ROOM
from solver_core.search.terms.staffing import shift_cost


@step
def of_drafts(state: State, rules: Rules, draws: Scenarios, sides: int) -> float:
    run, cost, any_retimed = state.run, 0.0, False
    for side in range(sides):
        draft, end, free = state.drafts[side], float(run.lateness), -NEVER
        away = unusual = broken = retimed = turnover = 0
        for place in range(draft.count):
            number = state.lines[side - 2, place]
            case = state.cases[number]
            end, turnover = end + turnover + draws.moments[number, 0], case.real_turnover
            away += (case.home != NO_ROOM) & (case.home != draft.number)
            unusual += rules.unusual[number, draft.number]
            following = state.lines[side - 2, place + 1] if place + 1 < draft.count else -1
            broken += (case.link == IN_ROOM) & (following != number + 1)
            # Of two neighbours whose targets overlap, one must be retimed.
            overlaps = (case.target < free) & (case.has_target > 0) & (case.clashes == 0)
            retimed += overlaps
            free = -NEVER if overlaps or not case.has_target else case.target + case.minutes + case.turnover
        cost += run.room_changes * away + run.unusual_rooms * unusual + run.broken_links * broken
        cost, any_retimed = cost + run.retimed * retimed, any_retimed or retimed > 0
        if draft.count and run.has_sessions:
            cost += paid_time.least_for_work(state, state.rooms[draft.number], end - run.lateness)
        elif draft.count:
            cost += min(
                shift_cost(run, draft.shift, max(0.0, end - draft.shift), 0.0),
                shift_cost(run, run.short, max(0.0, end - run.short), 0.0),
            )
    return cost + run.calls * any_retimed
