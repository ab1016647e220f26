"""The room that a surgeon has alone when the list is longer than the longest shift."""

from itertools import accumulate

from solver_core.model.day import Case, Day, in_booked_order
from solver_core.model.options import Options
from solver_core.model.plan import Room, Slot

_MOST_CASES_ORDERED_EXACTLY = 12


def own_room(day: Day, own: list[Case], options: Options) -> Room:
    """The list back to back from minute 0, in the order that moves it least. For days with no rule."""
    order = in_booked_order(own)
    if not options.cost_only:
        reorder = _best_order if len(order) <= _MOST_CASES_ORDERED_EXACTLY else _swap_neighbours
        order = reorder(order, day.turnover)
    starts = accumulate((case.minutes + day.turnover for case in order), initial=0)
    return Room("", max(day.shifts), tuple(map(Slot, (case.id for case in order), starts)))


def _moved(case: Case, start: int) -> int:
    return 0 if case.start is None else abs(start - case.start)


def _best_order(cases: list[Case], turnover: int) -> list[Case]:
    """Dynamic programme over the sets of cases that come first. Ties keep the given order."""
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    for placed in range(1 << len(cases)):
        moved, order = best[placed]
        start = sum(cases[index].minutes + turnover for index in order)
        for index, case in enumerate(cases):
            if not placed >> index & 1:
                longer = (moved + _moved(case, start), (*order, index))
                best[placed | 1 << index] = min(longer, best.get(placed | 1 << index, longer))
    return [cases[index] for index in order]


def _swap_neighbours(cases: list[Case], turnover: int) -> list[Case]:
    order, improved = list(cases), True
    while improved:
        improved, start = False, 0
        for index in range(len(order) - 1):
            first, second = order[index : index + 2]
            kept = _moved(first, start) + _moved(second, start + first.minutes + turnover)
            if _moved(second, start) + _moved(first, start + second.minutes + turnover) < kept:
                order[index : index + 2] = second, first
                improved = True
            start += order[index].minutes + turnover
    return order
