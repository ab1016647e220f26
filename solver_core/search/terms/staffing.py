"""Staffed minutes and planned overtime, and the limits on them: the shift, its cap, and the run's budget."""

from typing import Any

import numpy as np

from solver_core.kernels import NEVER, Ints, step
from solver_core.model.options import LATE_GRACE_MINUTES
from solver_core.search.draws import TICKS
from solver_core.search.rules.tolerance import is_as_booked
from solver_core.search.state import Rules, State


@step
def room_close(run: Any, room: Any, last: Any) -> int:
    """The minute by which the room's last case must end."""
    has_no_shift = last.uncapped or last.held or run.has_sessions
    return last.latest + last.minutes if has_no_shift else room.shift + run.max_overtime


@step
def shift_cost(run: Any, shift: int, overtime: float, late_chance: float) -> float:
    return run.staffed * shift + run.overtime_weight * overtime + run.late_rooms * late_chance


@step
def measure(state: State, room: Any, line: Ints, as_planned: bool) -> tuple[int, int, float]:
    """The room's minutes past its close, its overtime and, if lengths are as planned, its cost.

    It also notes whether the room could work the short shift.
    """
    if room.exclusive or not len(line):
        return 0, 0, 0.0
    run, last = state.run, state.cases[line[-1]]
    end = last.start + last.minutes
    capped_end = 0 if last.uncapped or run.tolerates else end
    for place in range(len(line) if last.uncapped or run.tolerates else 0):
        case = state.cases[line[place]]
        end = max(end, case.start + case.minutes)
        if not (last.uncapped or case.uncapped or is_as_booked(case)):
            capped_end = case.start + case.minutes
    room.fits_short = capped_end <= run.short + run.max_overtime
    # A kept list's early start is the same in every plan, and is counted apart.
    overtime = max(0, end - room.shift) + run.tolerates * max(0, -state.cases[line[0]].start)
    overflow = max(0, capped_end - room.shift - run.max_overtime)
    return overflow, overtime, as_planned * shift_cost(run, room.shift, overtime, 0.0)


@step
def budget_penalty(run: Any, more_overtime: int) -> float:
    """The rise in the penalty for overtime past the run's budget."""
    excess = run.overtime - run.overtime_budget
    return run.overtime_penalty * (max(0, excess + more_overtime) - max(0, excess))


@step
def _least_overtime(run: Any, room: Any) -> int:
    return max(0, room.load - run.max_turnover - room.shift)


@step
def overflow_penalty(state: State, sides: int) -> float:
    """The least that the drafts pay for running past their close, whatever their timing."""
    penalty = 0.0
    for side in range(sides):
        draft = state.drafts[side]
        overflow = _least_overtime(state.run, draft) - state.run.max_overtime
        penalty += state.rooms[draft.number].penalty * max(0, overflow)
    return penalty


@step
def least_load_cost(run: Any, rules: Rules | None, giver: Any, taker: Any, ours: Any, theirs: Any) -> float:
    """About the least by which two rooms' new loads raise their penalties and their overtime's cost."""
    our_overtime, their_overtime = _least_overtime(run, ours), _least_overtime(run, theirs)
    rise = giver.penalty * (max(0, our_overtime - run.max_overtime) - giver.violation)
    rise += taker.penalty * (max(0, their_overtime - run.max_overtime) - taker.violation)
    if rules is not None and run.max_overtime:
        more = our_overtime + their_overtime - giver.overtime - taker.overtime
        rise += budget_penalty(run, more) + run.overtime_weight * more * (not run.staffed)
    return rise


@step
def free_overtime(state: State, side: int) -> tuple[int, float]:
    """The overtime that a draft may take for nothing, and the cost of a minute more."""
    run = state.run
    if run.overtime_weight or run.overtime_budget == NEVER:
        return 0, run.overtime_weight
    spare = run.overtime_budget - run.overtime + state.rooms[state.drafts[side].number].overtime
    other = state.drafts[1 - side]
    if other.number >= 0:
        spare += state.rooms[other.number].overtime - _least_overtime(run, other)
    return max(0, spare), run.overtime_penalty


@step
def overruns(ends: Any, shift: Any) -> tuple[int, int]:
    """The ticks past the shift in all scenarios together, and the number in which the room is late."""
    past = late = np.uint32(0)
    grace = np.int32(shift + TICKS * LATE_GRACE_MINUTES)
    for draw in range(len(ends)):
        past = np.uint32(past + np.uint32(max(ends[draw], shift) - shift))
        late = np.uint32(late + np.uint32(ends[draw] > grace))
    return int(past), int(late)
