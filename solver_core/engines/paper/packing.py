"""Branch-and-bound for a fixed set of rooms: each step gives the next case a room.

A run spends up to half of its steps taking the cases list by list, and the rest taking them longest first. A
branch is dropped when:

- the cases left cannot be poured into the minutes that some of them could fill exactly;
- the same depth and free minutes have failed before, for a reason that did not depend on any surgeon;
- a surgeon has more than a short shift in short rooms, or would wait for too many turnovers in one room.
"""

from collections import Counter
from collections.abc import Iterator

from solver_core.engines.paper.branching import BranchingOrder
from solver_core.engines.paper.node_limit import NodeLimit, OutOfStepsError
from solver_core.engines.paper.sequence import Rooms, start_in_order
from solver_core.engines.paper.timing import find_order
from solver_core.model.day import Day

TIMING_STEPS_A_CASE = 10


def pack(day: Day, order: BranchingOrder, shifts: list[int], nodes: NodeLimit) -> Rooms | None:
    """A plan within rooms of these shifts; None if there is none.

    Raises OutOfStepsError when it has neither a plan nor a proof.
    """
    # One packing that is hard to time must not use up the steps of all the others.
    timing_steps = TIMING_STEPS_A_CASE * len(day.cases)
    while True:
        search = _Packing(day, order, shifts, nodes, timing_steps)
        rooms = search.run()
        if rooms is not None or search.is_exhaustive:
            return rooms
        timing_steps *= 10


class _Packing:
    def __init__(
        self, day: Day, order: BranchingOrder, shifts: list[int], nodes: NodeLimit, timing_steps: int
    ) -> None:
        self.day, self.order, self.shifts, self.nodes = day, order, shifts, nodes
        self.timing_steps = timing_steps
        self.is_exhaustive = True
        self.free = [shift + day.turnover for shift in shifts]
        self.room_of: list[int] = []
        self.in_short_rooms: Counter[str] = Counter()
        self.dead_ends: set[tuple[int, ...]] = set()
        """The depth and the rooms' usable minutes, where the cases left do not fit whoever does them."""
        self.clashes = 0
        """How often a branch was dropped on a surgeon's account."""

    def run(self) -> Rooms | None:
        branches = [self._branches()]
        while branches:
            if not next(branches[-1], False):
                branches.pop()
            elif len(self.room_of) < len(self.order.cases):
                branches.append(self._branches())
            elif (rooms := self._timed()) is not None:
                return rooms
        return None

    def _branches(self) -> Iterator[bool]:
        """Put the next case into each room in turn, and take it back when resumed."""
        depth = len(self.room_of)
        usable = self.order.usable(depth, self.free)
        state = (depth, *sorted(usable))
        if sum(usable) < self.order.work_from[depth] or state in self.dead_ends:
            return
        clashes, case, short = self.clashes, self.order.cases[depth], min(self.day.shifts)
        own_rooms = [self.room_of[earlier] for earlier in self.order.same_surgeon[depth]]
        for room in self._choices(depth, own_rooms):
            early_minutes = case.minutes if self.shifts[room] == short else 0
            if (
                self.in_short_rooms[case.surgeon] + early_minutes > short
                or own_rooms.count(room) >= self.order.most_in_a_room[case.surgeon]
            ):
                self.clashes += 1
                continue
            self.nodes.spend()
            self.in_short_rooms[case.surgeon] += early_minutes
            self.free[room] -= self.order.lengths[depth]
            self.room_of.append(room)
            yield True
            self.room_of.pop()
            self.free[room] += self.order.lengths[depth]
            self.in_short_rooms[case.surgeon] -= early_minutes
        if self.clashes == clashes:
            self.dead_ends.add(state)

    def _choices(self, depth: int, own_rooms: list[int]) -> list[int]:
        """The surgeon's own rooms first, then those that take the rest of the list, then the tightest.

        Rooms between which another surgeon must hop come last, as they are the hardest to time.
        """
        length, rest = self.order.lengths[depth], self.order.list_from[depth]
        hopped = {self.room_of[other] for other in self.order.hopping if other < depth}
        ranks = {}
        for room, free in enumerate(self.free):
            if free >= length:
                # Empty rooms of one shift are alike, so they share a key.
                key = -free if free == self.shifts[room] + self.day.turnover else room
                ranks[key] = (room not in own_rooms, room in hopped, free < rest, free, room)
        return [rank[-1] for rank in sorted(ranks.values())]

    def _timed(self) -> Rooms | None:
        self.clashes += 1
        placed = list(zip(self.room_of, self.order.cases, strict=True))
        try:
            with self.nodes.share(self.timing_steps) as share:
                sequence = find_order(placed, self.shifts, self.day.turnover, share)
        except OutOfStepsError:
            self.is_exhaustive = False
            return None
        return None if sequence is None else start_in_order(self.day, sequence)
