"""Section 6: one branch-and-bound run for each number of long shifts."""

import math

from solver_core.engines.outcome import Outcome
from solver_core.engines.paper.bound import fewest_rooms
from solver_core.engines.paper.branching import BranchingOrder, branching_orders
from solver_core.engines.paper.construction import construct
from solver_core.engines.paper.node_limit import NodeLimit, OutOfStepsError
from solver_core.engines.paper.packing import pack
from solver_core.engines.paper.sequence import Rooms
from solver_core.model.budget import Budget
from solver_core.model.cost import staffed_minutes
from solver_core.model.day import Day
from solver_core.model.options import Options

STEPS_A_RUN = 100_000
CASE_STEPS_A_DAY = 20_000_000
"""Caps steps times cases over all runs: a large day has many runs, and each of its steps is slow."""


def solve_base(day: Day, options: Options, budget: Budget) -> Outcome:
    """The cheapest staffing found for a day with no overlong list, and no rule but `max_long_rooms`.

    Booked starts and rooms play no part.
    """
    short, long = min(day.shifts), max(day.shifts)
    nodes = NodeLimit(int(CASE_STEPS_A_DAY * options.effort) // max(1, len(day.cases)), budget)
    search, orders = _Search(day), branching_orders(day)
    bounds = {count: count * long + rooms * short for count, rooms in fewest_rooms(day).items()}
    unsettled = math.inf
    # The most promising run goes first, so that its plan cuts the others short.
    for long_rooms, bound in sorted(bounds.items(), key=lambda pair: pair[1]):
        for order in orders:
            with nodes.share(int(STEPS_A_RUN * options.effort) // len(orders)) as share:
                if search.run(order, long_rooms, bound, share):
                    break
        else:
            unsettled = min(unsettled, bound)
    return Outcome(search.best, min(unsettled, search.cost))


class _Search:
    """Holds the best plan from one run to the next."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.best: Rooms | None = construct(day)

    @property
    def cost(self) -> float:
        return math.inf if self.best is None else staffed_minutes(self.best)

    def run(self, order: BranchingOrder, long_rooms: int, bound: int, nodes: NodeLimit) -> bool:
        """Improve on the best plan. True once none with this many long rooms can be cheaper."""
        short, long = min(self.day.shifts), max(self.day.shifts)
        while bound < self.cost:
            spare = self.cost - 1 - long_rooms * long
            short_rooms = len(order.cases) if self.best is None else int(spare) // short
            try:
                rooms = pack(self.day, order, [long] * long_rooms + [short] * short_rooms, nodes)
            except OutOfStepsError:
                return False
            if rooms is None:
                break
            self.best = rooms
        return True
