"""Proposes a change to one or two rooms, and writes it to the drafts."""

from typing import NamedTuple

from solver_core.kernels import below, chance, step
from solver_core.search.rules import eligibility, proposal, resources
from solver_core.search.state import NO_ROOM, Rules, State
from solver_core.search.stretches import (
    load_of,
    match_by_load,
    match_by_time,
    pick_stretch,
    place_at,
    rearrange,
    splice,
    widen_to_lists,
)
from solver_core.search.terms.staffing import least_load_cost

HOLD, RETIME, NUDGE = range(3)
_HOPE = 5
"""A move whose loads alone cost this many first temperatures too much is not worth timing."""


class Move(NamedTuple):
    sides: int
    """How many rooms it changes; 0 for a move given up."""
    timing: int
    """Whether it keeps the starts, times its rooms afresh, or nudges the stretch from `first` to `stop`."""
    first: int
    stop: int


@step
def draft_unchanged(state: State, number: int) -> Move:
    room, draft = state.rooms[number], state.drafts[0]
    draft.number, draft.shift, draft.exclusive = number, room.shift, room.exclusive
    draft.count, draft.load, state.drafts[1].number = room.count, room.load, NO_ROOM
    for place in range(room.count):
        state.lines[-2, place] = state.lines[number, place]
    return Move(1, HOLD, 0, 0)


@step
def propose(state: State, rules: Rules | None, threshold: float) -> Move:
    cases, rooms, run, rng = state.cases, state.rooms, state.run, state.rng
    chosen = proposal.pick_case(state) if run.most_surgeons else _pick_case(state, rules)
    source = cases[chosen].room
    line, place = state.lines[source, : rooms[source].count], 0
    while line[place] != chosen:
        place += 1
    first, stop = pick_stretch(cases, state.surgeons, line, place, rng)
    target, kind = _pick_room(state, rules, chosen), below(rng, 100)
    whole_lists = run.whole_lists > 0 and chance(rng, run.whole_lists)
    if whole_lists:
        first, stop = widen_to_lists(cases, line, first, stop)
    # A case that starts at its target seldom gains by a nudge.
    nudges = run.wishes * (10 if cases[chosen].start == cases[chosen].target else 30)
    if not run.holds_starts and (target == source or kind < nudges + 15):
        draft_unchanged(state, source)
        if kind < nudges:
            return Move(1, NUDGE, first, stop)
        other_first, other_stop = pick_stretch(cases, state.surgeons, line, below(rng, len(line)), rng)
        if below(rng, 2):
            other_first = other_stop = other_first if other_first < first else other_stop
        if whole_lists:
            other_first, other_stop = widen_to_lists(cases, line, other_first, other_stop)
        # The order would stay the same, so the move could only time the room again.
        if run.wishes and first <= other_first and other_stop <= stop and chance(rng, 70):
            return Move(0, HOLD, 0, 0)
        rearrange(line, first, stop, other_first, other_stop, state.lines[-2])
        return Move(1, RETIME, 0, 0)
    if target == source:
        return Move(0, HOLD, 0, 0)
    return _exchange(state, rules, source, target, first, stop, whole_lists, threshold)


@step
def _pick_case(state: State, rules: Rules | None) -> int:
    """Any case, but more often one that has a part in a violation."""
    cases, rng = state.cases, state.rng
    number = below(rng, len(cases))
    for _ in range(len(state.rooms) if state.run.violation and below(rng, 2) else 0):
        case = cases[number]
        if state.rooms[case.room].violation or state.surgeons[case.surgeon].violation:
            break
        if rules is not None and resources.is_overused_by(rules, case):
            break
        number = below(rng, len(cases))
    return number


@step
def _pick_room(state: State, rules: Rules | None, chosen: int) -> int:
    """A room of the case's surgeon, its own booked room, or any; seldom one that is closed or barred."""
    case, run, rng = state.cases[chosen], state.run, state.rng
    kind, room = below(rng, 100), below(rng, len(state.rooms))
    if kind < (30 if run.holds_starts else 15):
        surgeon = state.surgeons[case.surgeon]
        sibling = state.cases[surgeon.first + below(rng, surgeon.stop - surgeon.first)]
        if sibling.room != case.room:
            return sibling.room
    if not run.rooms_differ:
        return room
    if kind >= (60 if run.holds_starts else 90) and 0 <= case.home != case.room:
        return case.home
    for _ in range(8 if below(rng, 32) else 0):
        if state.rooms[room].shift and room != case.room and (rules is None or rules.admits[chosen, room]):
            break
        room = below(rng, len(state.rooms))
    return room


@step
def _exchange(
    state: State,
    rules: Rules | None,
    source: int,
    target: int,
    first: int,
    stop: int,
    whole_lists: bool,
    threshold: float,
) -> Move:
    """Trades the stretch for one of the target room, which may be empty."""
    cases, run, rng = state.cases, state.run, state.rng
    giver, taker, ours, theirs = state.rooms[source], state.rooms[target], state.drafts[0], state.drafts[1]
    line, other = state.lines[source, : giver.count], state.lines[target, : taker.count]
    kind, timing, whole = below(rng, 100), RETIME, giver.exclusive or taker.exclusive or not taker.shift
    if run.has_sessions and not taker.count:
        whole = below(rng, 2) > 0
    if whole or (run.rooms_differ and kind < 3):
        if not run.rooms_differ:
            return Move(0, HOLD, 0, 0)
        first, stop, other_first, other_stop, timing, whole = 0, len(line), 0, len(other), HOLD, True
        if run.has_sessions and not run.holds_starts and below(rng, 2):
            timing = RETIME
    elif run.holds_starts or (run.wishes and kind < 15):
        first, stop, other_first, other_stop = match_by_time(cases, line, first, stop, other)
        timing = HOLD
    else:
        lead, aim = cases[line[first]], below(rng, 100)
        if aim < 25:
            place = below(rng, len(other) + 1)
        elif run.wishes and aim >= 80:
            place = len(other)
        else:
            place = place_at(cases, other, lead.target if aim < 50 else lead.start)
        if run.wishes and kind >= 75:
            other_first = other_stop = place
        elif kind >= (50 if run.wishes else 40) or len(other) == 0:
            going = load_of(cases, line, first, stop)
            least = going + taker.load - taker.shift - run.max_turnover
            most = going - giver.load + giver.shift + run.max_turnover
            other_first, other_stop = match_by_load(cases, other, place, least, most, rng)
        else:
            other_first, other_stop = pick_stretch(
                cases, state.surgeons, other, min(place, len(other) - 1), rng
            )
        if whole_lists:
            other_first, other_stop = widen_to_lists(cases, other, other_first, other_stop)
    gain = load_of(cases, other, other_first, other_stop) - load_of(cases, line, first, stop)
    ours.number, ours.shift, ours.exclusive, ours.load = (
        source,
        giver.shift,
        giver.exclusive,
        giver.load + gain,
    )
    theirs.number, theirs.shift, theirs.exclusive, theirs.load = (
        target,
        taker.shift,
        taker.exclusive,
        taker.load - gain,
    )
    swap_percent = 70 if stop == len(line) and other_stop == len(other) else 8
    # Sessions belong to their room, so only shifts go with the cases.
    if not run.has_sessions and (whole or (run.rooms_differ and chance(rng, swap_percent))):
        ours.shift, theirs.shift = taker.shift, giver.shift
        ours.exclusive, theirs.exclusive = taker.exclusive, giver.exclusive
        if ours.shift < giver.least_shift or theirs.shift < taker.least_shift:
            return Move(0, HOLD, 0, 0)
    leaving, arriving = line[first:stop], other[other_first:other_stop]
    rise = least_load_cost(run, rules, giver, taker, ours, theirs)
    if rules is not None:
        rise += taker.penalty * eligibility.violation(cases, rules, leaving, target)
        rise += giver.penalty * eligibility.violation(cases, rules, arriving, source)
    surgeon = state.surgeons[cases[line[first]].surgeon]
    if rise - surgeon.penalty * surgeon.violation > threshold + _HOPE * run.hot:
        return Move(0, HOLD, 0, 0)
    free = timing == RETIME
    ours.count = splice(cases, line, first, stop, arriving, free and chance(rng, 40), state.lines[-2])
    theirs.count = splice(
        cases, other, other_first, other_stop, leaving, free and chance(rng, 40), state.lines[-1]
    )
    return Move(2, timing, 0, 0)
