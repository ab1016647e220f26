"""The order in which cases get their rooms, and what is known of the cases left at each depth."""

from itertools import accumulate

from solver_core.engines.paper.chains import minutes, subset_sums
from solver_core.model.day import Case, Day


class BranchingOrder:
    """Lengths include the turnover after the case."""

    def __init__(self, day: Day, cases: list[Case]) -> None:
        self.cases = cases
        self.lengths = [case.minutes + day.turnover for case in cases]
        self.work_from = list(accumulate(reversed(self.lengths)))[::-1]
        self.list_from = [0] * len(cases)
        """Minutes of the case and of its surgeon's later ones."""
        self.same_surgeon: list[tuple[int, ...]] = []
        """The depths of the surgeon's earlier cases."""
        depths: dict[str, list[int]] = {}
        for depth, case in enumerate(cases):
            self.same_surgeon.append(tuple(depths.setdefault(case.surgeon, [])))
            depths[case.surgeon].append(depth)
            for earlier in depths[case.surgeon]:
                self.list_from[earlier] += self.lengths[depth]
        self.most_in_a_room = {name: _most_in_a_room(day, own) for name, own in day.lists().items()}
        self.hopping = [
            depth for name, own in depths.items() if self.most_in_a_room[name] < len(own) for depth in own
        ]
        """The depths of the cases whose list does not fit one room."""
        self._sums_from = subset_sums(reversed(self.lengths), max(day.shifts) + day.turnover)[::-1]
        self._usable: list[dict[int, int]] = [{} for _ in cases]

    def usable(self, depth: int, free_minutes: list[int]) -> list[int]:
        """The most of each room's free minutes that the cases from `depth` on could fill."""
        known, sums = self._usable[depth], self._sums_from[depth]
        for free in free_minutes:
            if free not in known:
                known[free] = (sums & ((2 << free) - 1)).bit_length() - 1
        return [known[free] for free in free_minutes]


def branching_orders(day: Day) -> list[BranchingOrder]:
    """List by list, which keeps surgeons together; and longest first, which packs and prunes better."""
    lists = sorted(day.lists().values(), key=minutes, reverse=True)
    by_list = [case for own in lists for case in sorted(own, key=lambda case: -case.minutes)]
    return [
        BranchingOrder(day, by_list),
        BranchingOrder(day, sorted(by_list, key=lambda case: -case.minutes)),
    ]


def _most_in_a_room(day: Day, own: list[Case]) -> int:
    """With m of k cases in one room, a surgeon waits for at least 2m - k - 1 turnovers."""
    if day.turnover == 0:
        return len(own)
    affordable_waits = (max(day.shifts) - minutes(own)) // day.turnover
    return (affordable_waits + len(own) + 1) // 2
