"""Orders cases whose rooms are fixed, so that no surgeon is in two places: an open shop."""

from collections import Counter
from collections.abc import Iterator

from solver_core.engines.paper.node_limit import NodeLimit
from solver_core.engines.paper.sequence import Placed


def find_order(
    placed: list[Placed], shifts: list[int], turnover: int, nodes: NodeLimit
) -> list[Placed] | None:
    """An order of (room, case) in which starting each at once fits the rooms' shifts; None if there is none.

    Each room's cases and turnovers must add up to no more than its shift. Raises OutOfStepsError.
    """
    rooms_of = Counter(surgeon for _, surgeon in {(room, case.surgeon) for room, case in placed})
    linked = {room for room, case in placed if rooms_of[case.surgeon] > 1}
    shop = _OpenShop([pair for pair in placed if pair[0] in linked], shifts, turnover)
    order = shop.search(nodes)
    return None if order is None else order + [pair for pair in placed if pair[0] not in linked]


class _OpenShop:
    """Depth-first search over the case that starts next."""

    def __init__(self, placed: list[Placed], shifts: list[int], turnover: int) -> None:
        self.placed, self.shifts, self.turnover = placed, shifts, turnover
        self.waiting = set(range(len(placed)))
        self.room_free = [0] * len(shifts)
        self.surgeon_free = {case.surgeon: 0 for _, case in placed}
        # The latest minute at which a room or a surgeon can take up the work that is left.
        self.room_due = [shift + turnover for shift in shifts]
        self.surgeon_due = dict.fromkeys(self.surgeon_free, 0)
        for room, case in placed:
            self.room_due[room] -= case.minutes + turnover
            self.surgeon_due[case.surgeon] = max(self.surgeon_due[case.surgeon], shifts[room])
        for _, case in placed:
            self.surgeon_due[case.surgeon] -= case.minutes

    def search(self, nodes: NodeLimit) -> list[Placed] | None:
        order: list[int] = []
        branches = [self._branches(0, order)]
        while self.waiting:
            start = next(branches[-1], None)
            if start is not None:
                nodes.spend()
                branches.append(self._branches(start, order))
            elif len(branches) > 1:
                branches.pop()
            else:
                return None
        return [self.placed[index] for index in order]

    def _branches(self, now: int, order: list[int]) -> Iterator[int]:
        """Start each candidate in turn, and take it back when resumed."""
        for start, _, index in self._candidates(now):
            room, case = self.placed[index]
            before = self.room_free[room], self.surgeon_free[case.surgeon]
            self.surgeon_free[case.surgeon] = start + case.minutes
            self.room_free[room] = start + case.minutes + self.turnover
            self.surgeon_due[case.surgeon] += case.minutes
            self.room_due[room] += case.minutes + self.turnover
            self.waiting.remove(index)
            order.append(index)
            yield start
            order.pop()
            self.waiting.add(index)
            self.room_due[room] -= case.minutes + self.turnover
            self.surgeon_due[case.surgeon] -= case.minutes
            self.room_free[room], self.surgeon_free[case.surgeon] = before

    def _candidates(self, now: int) -> list[tuple[int, int, int]]:
        """(start, the surgeon's due minute, index) of each case that may start next, the most pressing first.

        If any order fits, so does one sorted by start in which no case could start sooner. So the next case
        starts from `now` on, and before any other could have come and gone.
        """
        candidates = []
        horizon = max(self.shifts)
        for index in self.waiting:
            room, case = self.placed[index]
            start = max(self.room_free[room], self.surgeon_free[case.surgeon])
            due = self.surgeon_due[case.surgeon]
            is_behind = self.surgeon_free[case.surgeon] > due or self.room_free[room] > self.room_due[room]
            if is_behind or start + case.minutes > self.shifts[room]:
                return []
            horizon = min(horizon, start + case.minutes + self.turnover - 1, due, self.room_due[room])
            if start >= now:
                candidates.append((start, due, index))
        return sorted(candidate for candidate in candidates if candidate[0] <= horizon)
