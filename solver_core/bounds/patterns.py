"""The linear relaxation of bin packing over room patterns, by a simplex method with knapsack pricing.

Floating point only proposes weights for the items. They are rounded to integers, and an integer knapsack
finds the most that a room can hold, so a cut is valid whatever the simplex method's errors.
"""

from typing import NamedTuple

import numpy as np

from solver_core.bounds.knapsack import fill_table, read_pattern, split_into_lots
from solver_core.bounds.open_mixes import Cut
from solver_core.kernels import Floats, Ints, kernel, step
from solver_core.model.instance import Mix

_WEIGHT_SCALE = float(1 << 30)
_TOLERANCE = 1e-6
_TABLE_CELLS = 2_000_000
_EXACT_CAPACITY = 3_000


class Items(NamedTuple):
    """Distinct sizes, how many items have each, and the rooms' capacities."""

    size: Ints
    demand: Ints
    short: int
    long: int
    long_only: int = 0
    """So many of the last sizes may not go in a short room."""


class Relaxation(NamedTuple):
    cut: Cut
    """The cut that excludes the mix, if one was found."""
    patterns: Ints
    """A row holds a count for each size, then 1 for a short room or 0 for a long one."""
    usage: Floats
    """How many rooms, in fractions, take each pattern."""
    work: int


def group_items(sizes: Ints, short: int, long: int, *, round_up: bool) -> tuple[Items, Ints]:
    """The items in their greatest common unit, and each one's row among the distinct sizes.

    Very fine sizes are coarsened: rounded down they keep bounds valid, and rounded up, packings.
    """
    unit = int(np.gcd.reduce(sizes))
    sizes, short, long = sizes // unit, short // unit, long // unit
    coarse = -(-long // max(_EXACT_CAPACITY, _TABLE_CELLS // len(sizes)))
    sizes = np.minimum(-(-sizes // coarse), long // coarse) if round_up else sizes // coarse
    size, row, demand = np.unique(sizes, return_inverse=True, return_counts=True)
    return Items(size, demand, short // coarse, long // coarse), row


def relax(items: Items, mix: Mix, most_work: int, hints: Ints | None = None) -> Relaxation:
    """Uses the fewest long rooms beside the mix's short ones, and stops early once the mix is excluded.

    `hints` are patterns to try before any is generated.
    """
    rows = len(items.size) + 1
    most = np.minimum(
        items.demand, items.long // np.maximum(items.size, 1) + items.demand * (items.size == 0)
    )
    lots = split_into_lots(most)
    patterns, usage = np.zeros((rows, rows), dtype=np.int64), np.zeros(rows)
    cut_and_work = _generate_columns(
        items.size,
        items.demand,
        most,
        lots,
        int(np.count_nonzero(lots[:, 0] < len(most) - items.long_only)),
        (items.short, items.long),
        (mix.shorts, mix.longs),
        patterns[:0] if hints is None else hints,
        patterns,
        usage,
        np.zeros((rows, rows)),
        np.zeros((2, rows)),
        np.zeros((2, rows), dtype=np.int64),
        np.empty((len(lots) + 1, items.long + 1), dtype=np.int64),
        most_work,
    )
    used = (usage > 1e-4) & (patterns[:, :-1].max(axis=1) > 0)
    return Relaxation(Cut(*cut_and_work[:3]), patterns[used], usage[used], cut_and_work[3])


@step
def _pivot(inverse: Floats, usage: Floats, dual: Floats, direction: Floats, column: Ints, cost: float) -> int:
    """Brings a column into the basis and returns its place, or -1. `inverse` is stored transposed."""
    rows = len(usage)
    for place in range(rows):
        direction[place] = 0.0
    for row in range(rows):
        count = column[row]
        if count:
            cost -= dual[row] * count
            for place in range(rows):
                direction[place] += inverse[row, place] * count
    leaving, ratio = -1, np.inf
    for place in range(rows):
        if direction[place] > _TOLERANCE and usage[place] < ratio * direction[place]:
            leaving, ratio = place, usage[place] / direction[place]
    if leaving < 0:
        return leaving
    for place in range(rows):
        usage[place] = max(0.0, usage[place] - ratio * direction[place])
    usage[leaving] = ratio
    for row in range(rows):
        line = inverse[row]
        factor = line[leaving] / direction[leaving]
        if factor:
            for place in range(rows):
                line[place] -= factor * direction[place]
            line[leaving] = factor
            dual[row] += factor * cost
    return leaving


@step
def _best_hint(hints: Ints, dual: Floats) -> int:
    best, best_gain = -1, _TOLERANCE
    for hint in range(len(hints)):
        gain = hints[hint, -1] - 1.0
        for row in range(len(dual)):
            gain += hints[hint, row] * dual[row]
        if gain > best_gain:
            best, best_gain = hint, gain
    return best


@kernel
def _generate_columns(
    size: Ints,
    demand: Ints,
    most: Ints,
    lots: Ints,
    short_lots: int,
    capacities: tuple[int, int],
    mix: tuple[int, int],
    hints: Ints,
    patterns: Ints,
    usage: Floats,
    inverse: Floats,
    float_rows: Floats,
    int_rows: Ints,
    table: Ints,
    most_work: int,
) -> tuple[int, int, int, int]:
    """The rows cover each size's demand, and the last one limits the short rooms."""
    (short, long), (shorts, longs), limit = capacities, mix, len(size)
    dual, direction, weight, column = float_rows[0], float_rows[1], int_rows[0], int_rows[1]
    for row in range(limit):
        patterns[row, row] = most[row]
        inverse[row, row] = dual[row] = 1.0 / most[row]
        # Slightly uneven demands keep the simplex method from stalling on ties.
        usage[row] = (demand[row] + 1e-8 * (1 + row * 37 % 101)) / most[row]
    inverse[limit, limit], usage[limit] = 1.0, shorts + 1e-7
    total = per_short = per_long = work = 0
    while work < most_work:
        work += 200 + inverse.size // 3 + hints.size
        lowest, highest = 0, -dual[limit]
        for row in range(limit + 1):
            column[row] = 0
            if row < limit and dual[row] < dual[lowest]:
                lowest = row
        cost, hint = 0.0, _best_hint(hints, dual)
        if dual[lowest] < -_TOLERANCE:
            column[lowest] = -1
        elif highest < -_TOLERANCE:
            column[limit] = 1
        elif hint >= 0:
            for row in range(limit + 1):
                column[row] = hints[hint, row]
            cost = 1.0 - column[limit]
        else:
            total = 0
            for row in range(limit):
                weight[row] = int(dual[row] * _WEIGHT_SCALE) if 0.0 < dual[row] < 1e3 else 0
                total += weight[row] * demand[row]
            fill_table(size, weight, lots, table)
            work += table.size // 3
            per_short, per_long = table[short_lots, short], table[-1, long]
            if shorts * float(per_short) + longs * float(per_long) < total:
                break
            short_gain = per_short / _WEIGHT_SCALE - highest if shorts else 0.0
            long_gain = per_long / _WEIGHT_SCALE - 1.0
            if max(short_gain, long_gain) < _TOLERANCE:
                break
            column[limit] = short_gain > long_gain
            usable, capacity = (short_lots, short) if column[limit] else (len(lots), long)
            read_pattern(size, lots[:usable], table, capacity, column)
            cost = 1.0 - column[limit]
        place = _pivot(inverse, usage, dual, direction, column, cost)
        if place < 0:
            break
        for row in range(limit + 1):
            patterns[place, row] = column[row]
    return total, per_short, per_long, work
