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
from solver_core.auto.timing import HINGES_PER_CASE
from solver_core.auto.trials import Move, keep_move, try_move, undo_move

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


class Run(NamedTuple):
    best: Layout | None
    """The least disruptive valid layout met, if any."""
    last: Layout
    """Where the run ended, valid or not."""


def anneal(booking: Booking, mix: Mix, begin: Layout, style: Style, rng: Rng, work: int) -> Run:
    """`begin` numbers the long rooms first, and need not be valid."""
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
    best = Layout(cases["best_room"].copy(), cases["best_start"].copy()) if found else None
    return Run(best, Layout(cases["room"].copy(), cases["start"].copy()))


@step
def _line_up(cases: Records, rooms: Records, lineup: Ints, by_start: Ints) -> tuple[int, int]:
    """Fills the rooms' lines, and returns the minutes that cases have moved and that rooms overflow."""
    moved = overflow = 0
    for number in by_start:
        case = cases[number]
        room = rooms[case.room]
        lineup[case.room, room.count] = number
        case.kept_room, case.kept_start = case.room, case.start
        room.count += 1
        room.load += case.size
        moved += case.pull * abs(case.start - case.booked)
    for room in rooms:
        overflow += max(0, room.load - room.capacity)
    return moved, overflow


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
    moved, faults = _line_up(cases, rooms, lineup, by_start)
    best, temperature, was_valid = np.inf, hot, False
    growth, spent, trial, next_sweep = 0, 0, 0, len(rooms)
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
        giver, taker = rooms[source], rooms[target]
        move = Move(
            (source, target),
            (lineup[-2, :count], lineup[-1, :other_count]),
            (giver.capacity - giver.load + shifted, taker.capacity - taker.load - shifted),
        )
        accepted, further, affected, used = try_move(
            cases, surgeons, rooms, move, trial, allowance, spread_weight, hinges, delays, touched, rng
        )
        spent += used
        if not accepted:
            undo_move(cases, move)
            continue
        grown, added_faults = keep_move(cases, surgeons, rooms, lineup, move, touched[:affected])
        moved, growth, faults = moved + further, growth + grown, faults + added_faults
        if faults == 0 and trial >= len(rooms):
            was_valid = True
            if moved + spread_weight * growth < best:
                best = moved + spread_weight * growth
                for case in cases:
                    case.best_room, case.best_start = case.room, case.start
    return best < np.inf
