"""Expected delay and overtime: the plan replayed over drawn lengths, from a move's first change onwards.

Lengths are whole ticks, so that sums are exact, the loops over scenarios vectorise, and every processor
gives the same plan. A case has two slots for its replay: a move writes the other one, and undoing it flips
back. The last case of a room carries the room's shift and overtime in its cost.
"""

from typing import Any

import numpy as np

from solver_core.kernels import NEVER, step
from solver_core.model.instance import Instance
from solver_core.model.scenarios import draw_lengths
from solver_core.search.state import Scenarios, State, record
from solver_core.search.terms.staffing import shift_cost

_TICKS = 8
_LONGEST_DRAW = 20_000
_NONE = -1
_LINK = record("slot previous following closes queued")
"""A case's neighbours in its room, the room's shift if it is the last there, and the last trial it was in."""
_REPLAY = record("start previous sibling closes", "cost")
"""What a slot was replayed from, and what that cost."""


class Draws:
    """The scenarios of one instance. With a single draw, every case takes its booked length."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._lengths: dict[int, np.ndarray] = {1: instance.minutes[:, None]}

    def scenarios(self, draws: int) -> Scenarios:
        if draws not in self._lengths:
            self._lengths[draws] = draw_lengths(self._instance.cases, draws).clip(0, _LONGEST_DRAW)
        lengths = self._lengths[draws]
        count = len(lengths)
        links, replays = np.zeros(count, _LINK), np.zeros(2 * count, _REPLAY)
        links["slot"], links["previous"], links["following"] = range(0, 2 * count, 2), _NONE, _NONE
        replays["start"] = -NEVER
        # The last row stands for a case that does not exist, and so ended long ago.
        ends = np.full((2 * count + 1, draws), -(1 << 28), np.int32)
        moments = np.column_stack([lengths.mean(axis=1), lengths.var(axis=1)]).round(3)
        ticks = np.rint(_TICKS * lengths).astype(np.int32)
        return Scenarios(ticks, moments, ends, replays, links, np.zeros((2, count + 1), np.int64))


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
    pending = _queue_changes(state, draws, sides)
    rise = 0.0
    while waiting[-1]:
        number = _pop_first(state, waiting)
        link = links[number]
        before = draws.replays[link.slot].cost
        link.slot, done[done[-1]] = link.slot ^ 1, number
        done[-1] += 1
        sibling, next_sibling = _neighbours_in_list(state, number)
        differs = _replay_case(state, draws, number, sibling)
        rise, pending = rise + draws.replays[link.slot].cost - before, pending - before
        run.spent += 30 + draws.lengths.shape[1] // 8
        if differs:
            for follower in (link.following, next_sibling):
                pending += _enqueue(run, draws, follower)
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
            cost += run.delay * max(0.0, free - case.start)
            end = max(free, case.start) + draws.moments[number, 0]
            free = end + case.turnover
            if place == draft.count - 1:
                past_short, past_shift = max(0.0, end - run.short), max(0.0, end - draft.shift)
                cost += shift_cost(run, draft.shift, _fits_short(run, case), past_short, past_shift)
    return cost


@step
def _fits_short(run: Any, last: Any) -> bool:
    return last.uncapped > 0 or last.start + last.minutes <= run.short + run.max_overtime


@step
def _queue_changes(state: State, draws: Scenarios, sides: int) -> float:
    """Links the drafts' cases, queues all that the move changes at first hand, and returns their cost."""
    pending = 0.0
    for side in range(sides):
        draft, changed = state.drafts[side], False
        _link(draws, state.lines[side - 2, : draft.count], draft.shift)
        for place in range(draft.count):
            number = state.lines[side - 2, place]
            link, case = draws.links[number], state.cases[number]
            known, surgeon = draws.replays[link.slot], state.surgeons[case.surgeon]
            changed |= (
                (known.start != case.start)
                | (known.previous != link.previous)
                | (known.closes != link.closes)
            )
            if changed:
                pending += _enqueue(state.run, draws, number)
            for own in range(surgeon.first, surgeon.stop if known.start != case.start else 0):
                if draws.replays[draws.links[own].slot].sibling != _neighbours_in_list(state, own)[0]:
                    pending += _enqueue(state.run, draws, own)
    return pending


@step
def _enqueue(run: Any, draws: Scenarios, number: int) -> float:
    """Returns the case's present cost, unless it has been queued in this trial already."""
    if number == _NONE or draws.links[number].queued == run.trial:
        return 0.0
    link, waiting = draws.links[number], draws.queue[0]
    link.queued, waiting[waiting[-1]] = run.trial, number
    waiting[-1] += 1
    return draws.replays[link.slot].cost


@step
def _order(state: State, number: int) -> int:
    """Planned order: by start, then by number."""
    return (state.cases[number].start << 16) + number


@step
def _pop_first(state: State, waiting: Any) -> int:
    first, count = 0, waiting[-1] - 1
    for at in range(1, count + 1):
        if _order(state, waiting[at]) < _order(state, waiting[first]):
            first = at
    number, waiting[first], waiting[-1] = waiting[first], waiting[count], count
    return number


@step
def _neighbours_in_list(state: State, number: int) -> tuple[int, int]:
    """The cases that the surgeon does just before and just after this one."""
    surgeon, own = state.surgeons[state.cases[number].surgeon], _order(state, number)
    before, after = -(NEVER << 16), NEVER << 16
    for other in range(surgeon.first, surgeon.stop):
        order = _order(state, other)
        before = max(before, order) if order < own else before
        after = min(after, order) if order > own else after
    return _NONE if before == -(
        NEVER << 16
    ) else before & 0xFFFF, _NONE if after == NEVER << 16 else after & 0xFFFF


@step
def _replay_case(state: State, draws: Scenarios, number: int, sibling: int) -> bool:
    """Fills the case's slot, and says whether it ends at another time in any scenario."""
    run, case, link, ends = state.run, state.cases[number], draws.links[number], draws.ends
    room_slot = list_slot = turnover = overlap = _NONE
    if link.previous != _NONE:
        room_slot, turnover = draws.links[link.previous].slot, state.cases[link.previous].turnover
    if sibling != _NONE:
        list_slot, overlap = draws.links[sibling].slot, state.cases[sibling].overlap
    waited, differs = _run_scenarios(
        ends[room_slot],
        ends[list_slot],
        draws.lengths[number],
        ends[link.slot ^ 1],
        ends[link.slot],
        (np.int32(_TICKS * case.start), np.int32(_TICKS * turnover), np.int32(_TICKS * overlap)),
    )
    known, scale = draws.replays[link.slot], 1 / (_TICKS * ends.shape[1])
    known.start, known.previous, known.sibling, known.closes = case.start, link.previous, sibling, link.closes
    known.cost = run.delay * waited * scale
    if link.closes:
        past_short, past_shift = _overruns(
            ends[link.slot], np.int32(_TICKS * run.short), np.int32(_TICKS * link.closes)
        )
        known.cost += shift_cost(
            run, link.closes, _fits_short(run, case), past_short * scale, past_shift * scale
        )
    return differs


@step
def _run_scenarios(
    room_ends: Any, list_ends: Any, lengths: Any, old: Any, new: Any, ticks: Any
) -> tuple[int, bool]:
    """The hot loop. Each result is cast back, or numba would widen it to 64 bits and halve the vectors."""
    start, turnover, overlap = ticks
    waited = differs = np.uint32(0)
    for draw in range(len(new)):
        begins = max(start, max(np.int32(room_ends[draw] + turnover), np.int32(list_ends[draw] - overlap)))
        end = np.int32(begins + lengths[draw])
        waited = np.uint32(waited + np.uint32(begins - start))
        differs = np.uint32(differs | np.uint32(end ^ old[draw]))
        new[draw] = end
    return int(waited), differs != 0


@step
def _overruns(ends: Any, short: Any, shift: Any) -> tuple[int, int]:
    past_short = past_shift = np.uint32(0)
    for draw in range(len(ends)):
        past_short = np.uint32(past_short + np.uint32(max(ends[draw], short) - short))
        past_shift = np.uint32(past_shift + np.uint32(max(ends[draw], shift) - shift))
    return int(past_short), int(past_shift)


@step
def commit(draws: Scenarios) -> None:
    draws.queue[1, -1] = 0


@step
def undo(state: State, draws: Scenarios, sides: int) -> None:
    done = draws.queue[1]
    sides *= done[-1] > 0
    for at in range(done[-1]):
        draws.links[done[at]].slot ^= 1
    done[-1] = 0
    for side in range(sides):
        room = state.rooms[state.drafts[side].number]
        _link(draws, state.lines[room.number, : room.count], room.shift)


@step
def _link(draws: Scenarios, line: Any, shift: int) -> None:
    for place in range(len(line)):
        link = draws.links[line[place]]
        link.previous = line[place - 1] if place else _NONE
        link.following = line[place + 1] if place + 1 < len(line) else _NONE
        link.closes = shift if link.following == _NONE else 0
