"""Expected delay and overtime: the plan replayed over drawn lengths, from a move's first change onwards.

The last case of a room carries the room's shift and overtime in its cost.
"""

from typing import Any

import numpy as np

from solver_core.kernels import step
from solver_core.search.draws import NO_CASE, TICKS
from solver_core.search.replay_queue import (
    enqueue,
    last_in_room,
    neighbours_in_list,
    pop_first,
    queue_changes,
)
from solver_core.search.state import Scenarios, State
from solver_core.search.terms import paid_time
from solver_core.search.terms.staffing import overruns, shift_cost


@step
def present_cost(state: State, draws: Scenarios, sides: int) -> float:
    """What the cases of the drafts cost before the move."""
    cost = 0.0
    for side in range(sides):
        for place in range(state.drafts[side].count):
            cost += draws.replays[draws.links[state.lines[side - 2, place]].slot].cost
    return cost


@step
def replay(state: State, draws: Scenarios, sides: int, limit: float) -> tuple[bool, float]:
    """Whether the drafts' cost, with the rise in other rooms', stays within the limit; and the whole rise."""
    run, links, waiting, done = state.run, draws.links, draws.queue[0], draws.queue[1]
    if _cost_at_mean_lengths(state, draws, sides) > limit:
        return False, 0.0
    limit -= present_cost(state, draws, sides)
    pending = queue_changes(state, draws, sides)
    rise = 0.0
    while waiting[-1]:
        number = pop_first(state, waiting)
        link = links[number]
        before = draws.replays[link.slot].cost
        link.slot, done[done[-1]] = link.slot ^ 1, number
        done[-1] += 1
        sibling, next_sibling = neighbours_in_list(state, number)
        differs = _replay_case(state, draws, number, sibling)
        rise, pending = rise + draws.replays[link.slot].cost - before, pending - before
        run.spent += 30 + draws.lengths.shape[1] // 8
        if differs:
            for follower in (link.following, next_sibling):
                pending += enqueue(run, draws, follower)
            if run.has_sessions:
                # Any case's hours can be overtime here, and the last one carries them all.
                pending += enqueue(run, draws, last_in_room(draws, number))
        # Even if all that waits came to cost nothing, the move would be too dear.
        if rise - pending > limit:
            waiting[-1] = 0
            return False, 0.0
    return rise <= limit, rise


@step
def _cost_at_mean_lengths(state: State, draws: Scenarios, sides: int) -> float:
    """Delay and overtime are convex in the lengths, so this is a lower bound on the drafts' cost."""
    run, cost = state.run, 0.0
    for side in range(sides):
        draft, free, end = state.drafts[side], -1e9, 0.0
        for place in range(draft.count):
            number = state.lines[side - 2, place]
            case = state.cases[number]
            ready = case.start + (0 if place else run.lateness)
            cost += run.delay * max(0.0, free - ready)
            end = max(free, ready) + draws.moments[number, 0]
            free = end + case.real_turnover
        if draft.count and run.has_sessions:
            cost += paid_time.least_for_hours(state, draft, state.cases[state.lines[side - 2, 0]].start, end)
        elif draft.count:
            shortest = run.short if draft.fits_short else draft.shift
            cost += min(
                shift_cost(run, draft.shift, max(0.0, end - draft.shift), 0.0),
                shift_cost(run, shortest, max(0.0, end - shortest), 0.0),
            )
    return cost


@step
def _replay_case(state: State, draws: Scenarios, number: int, sibling: int) -> bool:
    """Fills the case's slot, and says whether it ends at another time in any scenario."""
    run, case, link, ends = state.run, state.cases[number], draws.links[number], draws.ends
    room_slot = list_slot = NO_CASE
    ready, turnover, overlap = case.start + run.lateness, 0, 0
    if link.previous != NO_CASE:
        room_slot, ready = draws.links[link.previous].slot, case.start
        turnover = state.cases[link.previous].real_turnover
    if sibling != NO_CASE:
        list_slot, overlap = draws.links[sibling].slot, state.cases[sibling].overlap
    waited, differs = _run_scenarios(
        (ends[room_slot], ends[list_slot], draws.lengths[sibling], draws.lengths[number]),
        ends[link.slot ^ 1],
        ends[link.slot],
        (np.int32(TICKS * ready), np.int32(TICKS * turnover), np.int32(TICKS * overlap)),
    )
    known, scale = draws.replays[link.slot], 1 / (TICKS * ends.shape[1])
    known.start, known.previous, known.sibling = case.start, link.previous, sibling
    known.closes, known.shortest, known.cost = link.closes, link.shortest, run.delay * waited * scale
    if run.has_sessions:
        if link.closes:
            known.cost += paid_time.expected_cost(state, draws, number, link.shortest)
        return differs
    for draw in range(ends.shape[1] if ready < 0 and link.previous == NO_CASE else 0):
        early = max(0, draws.lengths[number, draw] - ends[link.slot, draw])
        known.cost += run.overtime_weight * early * scale
    if link.closes:
        least, shift = np.inf, link.shortest
        # The short shift comes first, and a longer one is tried only if its staff alone cost less.
        for _ in range(1 + (link.shortest < link.closes)):
            if run.staffed * shift < least:
                past, late = overruns(ends[link.slot], np.int32(TICKS * shift))
                least = min(least, shift_cost(run, shift, past * scale, late / ends.shape[1]))
            shift = link.closes
        known.cost += least
    return differs


@step
def _run_scenarios(rows: Any, old: Any, new: Any, ticks: Any) -> tuple[int, bool]:
    """The hot loop. Each result is cast back, or numba would widen it to 64 bits and halve the vectors."""
    room_ends, sibling_ends, sibling_lengths, lengths = rows
    ready, turnover, overlap = ticks
    waited = differs = np.uint32(0)
    for draw in range(len(new)):
        surgeon_free = np.int32(sibling_ends[draw] - min(overlap, sibling_lengths[draw]))
        begins = max(ready, max(np.int32(room_ends[draw] + turnover), surgeon_free))
        end = np.int32(begins + lengths[draw])
        waited = np.uint32(waited + np.uint32(begins - ready))
        differs = np.uint32(differs | np.uint32(end ^ old[draw]))
        new[draw] = end
    return int(waited), differs != 0
