"""Anneals the order of cases in a fixed mix of rooms, towards the least disruption.

Overflow and clashes are allowed at a price. Each room and surgeon has its own, which rises while it is at
fault and sinks otherwise, so the search can cross invalid plans and keeps returning to valid ones.
"""

from typing import NamedTuple

import numpy as np

from solver_core.auto.compiled import Floats, Ints, Records, Rng, below, kernel, step, tolerance
from solver_core.auto.moves import propose
from solver_core.auto.problem import Layout, Mix
from solver_core.auto.schedule import Booking
from solver_core.auto.timing import HINGES_PER_CASE, measure_surgeon, time_room, time_room_alone

_MOST_PRICE = 1e7
_PRICE_RISE = 1.13
_TRIALS_A_SWEEP_A_ROOM = 10
_TYPICAL_SHIFT = 600


class Style(NamedTuple):
    """Temperatures in minutes of disruption on a typical shift; prices for a minute of overflow or clash."""

    hot: float
    cold: float
    first_price: float
    least_price: float


def anneal(booking: Booking, mix: Mix, begin: Layout, style: Style, rng: Rng, work: int) -> Layout | None:
    """The best valid layout met, if any. `begin` numbers the long rooms first, and need not be valid."""
    cases, surgeons, rooms, lineup = booking.schedule(mix, begin)
    minute, dearness = booking.problem.long / _TYPICAL_SHIFT, max(1.0, booking.spread_weight / 4)
    rooms["price"] = surgeons["price"] = style.first_price * dearness
    found = _anneal(
        cases,
        surgeons,
        rooms,
        lineup,
        np.argsort(begin.start, kind="stable"),
        booking.spread_weight,
        (style.hot * minute, style.cold * minute, style.least_price * dearness),
        np.empty((HINGES_PER_CASE * len(cases), 2)),
        np.empty((2, len(cases)), dtype=np.int64),
        rng,
        work,
    )
    return Layout(cases["best_room"].copy(), cases["best_start"].copy()) if found else None


@step
def _line_up(cases: Records, rooms: Records, lineup: Ints, by_start: Ints) -> int:
    """Fills the rooms' lines, and returns the minutes that cases have moved."""
    moved = 0
    for number in by_start:
        case = cases[number]
        room = rooms[case.room]
        lineup[case.room, room.count] = number
        case.kept_room, case.kept_start = case.room, case.start
        room.count += 1
        room.load += case.size
        moved += case.pull * abs(case.start - case.booked)
    return moved


@step
def _reprice(rooms: Records, surgeons: Records, fall: float, least: float) -> None:
    for room in rooms:
        factor = _PRICE_RISE if room.load > room.capacity else fall
        room.price = min(_MOST_PRICE, max(least, room.price * factor))
    for surgeon in surgeons:
        factor = _PRICE_RISE if surgeon.clash else fall
        surgeon.price = min(_MOST_PRICE, max(least, surgeon.price * factor))


@step
def _pick_case(cases: Records, surgeons: Records, rooms: Records, at_fault: bool, rng: Rng) -> int:
    number = below(rng, len(cases))
    for _ in range(len(rooms) if at_fault else 0):
        room = rooms[cases[number].room]
        if room.load > room.capacity or surgeons[cases[number].surgeon].clash:
            break
        number = below(rng, len(cases))
    return number


@kernel
def _anneal(
    cases: Records,
    surgeons: Records,
    rooms: Records,
    lineup: Ints,
    by_start: Ints,
    spread_weight: float,
    style: tuple[float, float, float],
    hinges: Floats,
    scratch: Ints,
    rng: Rng,
    work: int,
) -> bool:
    hot, cold, least_price = style
    delays, touched = scratch[0], scratch[1]
    moved, growth, faults = _line_up(cases, rooms, lineup, by_start), 0, 0
    for room in rooms:
        faults += max(0, room.load - room.capacity)
    best, temperature, spent, trial, next_sweep = np.inf, hot, 0, 0, len(rooms)
    was_valid = False
    while (spent < work or trial < len(rooms)) and best > 0:
        trial += 1
        if trial > next_sweep:
            next_sweep += _TRIALS_A_SWEEP_A_ROOM * len(rooms)
            progress = spent / work
            temperature = hot * (cold / hot) ** progress
            # Prices sink quickly while plans are valid, and otherwise ever more slowly.
            sinking = 0.3 * was_valid + 0.2 * 0.1**progress / len(rooms)
            _reprice(rooms, surgeons, _PRICE_RISE**-sinking, least_price)
            was_valid = False

        # The opening trials time each room as it stands, and are always accepted.
        if trial <= len(rooms):
            source = target = trial - 1
            count, other_count, shifted, allowance = rooms[source].count, 0, 0, np.inf
            for place in range(count):
                lineup[-2, place] = lineup[source, place]
        else:
            spent += 100
            chosen = _pick_case(cases, surgeons, rooms, faults > 0 and below(rng, 2) == 0, rng)
            source = cases[chosen].room
            target, count, other_count, shifted, allowance = propose(
                cases, surgeons, rooms, lineup, chosen, tolerance(rng, temperature), 5 * hot, rng
            )
            if target < 0:
                continue
        homes, lines = (source, target), (lineup[-2, :count], lineup[-1, :other_count])
        giver, taker = rooms[source], rooms[target]
        slacks = (giver.capacity - giver.load + shifted, taker.capacity - taker.load - shifted)
        spent += 50 + 20 * (count + other_count)

        old_moved = new_moved = affected = 0
        for side in range(2):
            for number in lines[side]:
                case = cases[number]
                case.room = homes[side]
                old_moved += case.pull * abs(case.start - case.booked)
                surgeon = surgeons[case.surgeon]
                if surgeon.trial != trial:
                    surgeon.trial, touched[affected] = trial, case.surgeon
                    affected += 1
                    allowance += spread_weight * surgeon.growth + surgeon.price * surgeon.clash
            new_moved += time_room_alone(cases, lines[side], slacks[side], hinges, delays)
        # Minding the surgeons can only move cases further, so most trials end here.
        if new_moved - old_moved <= allowance:
            leader, new_moved = below(rng, 2), 0
            for turn in range(2):
                side = turn ^ leader
                new_moved += time_room(
                    cases, surgeons, lines[side], slacks[side], spread_weight, hinges, delays
                )
            for at in range(affected):
                surgeon = surgeons[touched[at]]
                spent += 15 + (surgeon.stop - surgeon.first) * (30 + 2 * (surgeon.stop - surgeon.first))
                if new_moved - old_moved <= allowance:
                    surgeon.trial_growth, surgeon.trial_clash = measure_surgeon(cases, surgeons, touched[at])
                    allowance -= spread_weight * surgeon.trial_growth + surgeon.price * surgeon.trial_clash
        if new_moved - old_moved > allowance:
            for side in range(2):
                for number in lines[side]:
                    case = cases[number]
                    case.room, case.start = case.kept_room, case.kept_start
            continue

        moved += new_moved - old_moved
        for at in range(affected):
            surgeon = surgeons[touched[at]]
            growth += surgeon.trial_growth - surgeon.growth
            faults += surgeon.trial_clash - surgeon.clash
            surgeon.growth, surgeon.clash = surgeon.trial_growth, surgeon.trial_clash
        for side in range(1 + (source != target)):
            room = rooms[homes[side]]
            faults += max(0, -slacks[side]) - max(0, room.load - room.capacity)
            room.load, room.count = room.capacity - slacks[side], len(lines[side])
            for place in range(room.count):
                number = lineup[homes[side], place] = lines[side][place]
                case = cases[number]
                case.kept_room, case.kept_start = case.room, case.start
        if faults == 0 and trial >= len(rooms):
            was_valid = True
            if moved + spread_weight * growth < best:
                best = moved + spread_weight * growth
                for case in cases:
                    case.best_room, case.best_start = case.room, case.start
    return best < np.inf
