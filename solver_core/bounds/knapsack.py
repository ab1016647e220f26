"""An exact bounded knapsack in integers: the most weight that one room can hold."""

import numpy as np

from solver_core.kernels import Ints, step


def split_into_lots(counts: Ints) -> Ints:
    """(row, copies) pairs in powers of two, so that taking or leaving each gives any number up to a count."""
    lots = [
        (row, min(1 << bit, count - (1 << bit) + 1))
        for row, count in enumerate(counts.tolist())
        for bit in range(count.bit_length())
    ]
    return np.array(lots, dtype=np.int64)


@step
def fill_table(size: Ints, weight: Ints, lots: Ints, table: Ints) -> None:
    """`table[k, c]` becomes the most weight that the first k lots give within capacity c."""
    width = table.shape[1]
    for capacity in range(width):
        table[0, capacity] = 0
    for lot in range(len(lots)):
        row, count = lots[lot, 0], lots[lot, 1]
        takes, gives = min(width, size[row] * count), weight[row] * count
        before, after = table[lot], table[lot + 1]
        for capacity in range(takes):
            after[capacity] = before[capacity]
        without, result = before[takes:], after[takes:]
        for capacity in range(width - takes):
            result[capacity] = max(without[capacity], before[capacity] + gives)


@step
def read_pattern(size: Ints, lots: Ints, table: Ints, capacity: int, column: Ints) -> None:
    """Adds to `column` the copies of each size that the best choice of these lots takes."""
    for lot in range(len(lots) - 1, -1, -1):
        if table[lot + 1, capacity] != table[lot, capacity]:
            column[lots[lot, 0]] += lots[lot, 1]
            capacity -= size[lots[lot, 0]] * lots[lot, 1]
