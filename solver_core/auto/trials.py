"""Prices a move by timing the rooms that it changes, then keeps or undoes it."""

from typing import NamedTuple

from solver_core.auto.compiled import NEVER, Floats, Ints, Records, Rng, below, step
from solver_core.auto.timing import time_room, time_room_alone
from solver_core.auto.untangling import untangle


class Move(NamedTuple):
    """Two rooms, their new lines and their new slacks. Within one room, the second line is empty."""

    rooms: tuple[int, int]
    lines: tuple[Ints, Ints]
    slacks: tuple[int, int]


@step
def try_move(
    cases: Records,
    surgeons: Records,
    rooms: Records,
    move: Move,
    trial: int,
    allowance: float,
    spread_weight: float,
    hinges: Floats,
    delays: Ints,
    touched: Ints,
    rng: Rng,
) -> tuple[bool, int, int, int]:
    """Puts the move's cases in place, and lists their surgeons in `touched`.

    Returns whether the cost rose by at most the allowance, the change in minutes moved, the number of
    surgeons, and the work done.
    """
    count = len(move.lines[0]) + len(move.lines[1])
    further = moved_before = affected = 0
    tangled = split = False
    for side in range(2):
        for number in move.lines[side]:
            case = cases[number]
            case.room = move.rooms[side]
            moved_before += case.pull * abs(case.start - case.booked)
            surgeon = surgeons[case.surgeon]
            if surgeon.trial != trial:
                surgeon.trial, surgeon.trial_side, touched[affected] = trial, side, case.surgeon
                affected += 1
                allowance += spread_weight * surgeon.growth + surgeon.price * surgeon.clash
            split |= surgeon.is_split > 0
            tangled |= surgeon.trial_side != side
        further += time_room_alone(cases, move.lines[side], move.slacks[side], False, hinges, delays)
    work = 50 + 20 * count + count * count // 8
    # Minding the surgeons can only move cases further, so most trials end here.
    if further - moved_before > allowance:
        return False, 0, 0, work

    # A surgeon in several rooms may fit only near the present starts, however far from the booked ones.
    if trial <= len(rooms) or (split and below(rng, 2)):
        work += 10 * count
        for side in range(2):
            time_room_alone(cases, move.lines[side], move.slacks[side], True, hinges, delays)
    if tangled and below(rng, 4):
        work += 20 * count
        untangle(cases, surgeons, rooms, move.lines, delays, rng)
    leader, further = below(rng, 2), -moved_before
    for turn in range(2):
        line, slack = move.lines[turn ^ leader], move.slacks[turn ^ leader]
        further += time_room(cases, surgeons, line, slack, spread_weight, below(rng, 3), hinges, delays)
    for number in touched[:affected]:
        surgeon = surgeons[number]
        work += 15 + (surgeon.stop - surgeon.first) * (30 + 2 * (surgeon.stop - surgeon.first))
        if further <= allowance:
            surgeon.trial_growth, surgeon.trial_clash = _measure_surgeon(cases, surgeons, number)
            allowance -= spread_weight * surgeon.trial_growth + surgeon.price * surgeon.trial_clash
    return further <= allowance, further, affected, work


@step
def undo_move(cases: Records, move: Move) -> None:
    for side in range(2):
        for number in move.lines[side]:
            case = cases[number]
            case.room, case.start = case.kept_room, case.kept_start


@step
def keep_move(
    cases: Records, surgeons: Records, rooms: Records, lineup: Ints, move: Move, touched: Ints
) -> tuple[int, int]:
    """Returns the changes in the spreads' growth and in the minutes of overflow and clash."""
    growth = faults = 0
    for number in touched:
        surgeon = surgeons[number]
        growth += surgeon.trial_growth - surgeon.growth
        faults += surgeon.trial_clash - surgeon.clash
        surgeon.growth, surgeon.clash = surgeon.trial_growth, surgeon.trial_clash
    for side in range(1 + (move.rooms[0] != move.rooms[1])):
        room, line = rooms[move.rooms[side]], move.lines[side]
        faults += max(0, -move.slacks[side]) - max(0, room.load - room.capacity)
        room.load, room.count = room.capacity - move.slacks[side], len(line)
        for place in range(len(line)):
            lineup[move.rooms[side], place] = line[place]
            case = cases[line[place]]
            case.kept_room, case.kept_start = case.room, case.start
    return growth, faults


@step
def _measure_surgeon(cases: Records, surgeons: Records, number: int) -> tuple[int, int]:
    """The minutes by which the spread has grown, and those spent in two places."""
    surgeon = surgeons[number]
    first, last, clash, split = NEVER, 0, 0, False
    for own in range(surgeon.first, surgeon.stop):
        case = cases[own]
        first, last = min(first, case.start), max(last, case.start + case.minutes)
        split |= case.room != cases[surgeon.first].room
    surgeon.is_split = split
    if split:
        for own in range(surgeon.first + 1, surgeon.stop):
            case = cases[own]
            for other in range(surgeon.first, own):
                sibling = cases[other]
                # How far apart they must move, so that a case inside another still feels a slope.
                apart = min(
                    case.start + case.minutes - sibling.start, sibling.start + sibling.minutes - case.start
                )
                clash += max(0, apart)
    return max(0, last - first - surgeon.booked_spread), clash
