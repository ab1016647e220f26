"""The mixes of shifts that are not yet proved infeasible. The cheapest of them is the lower bound."""

from collections.abc import Iterator, Sequence
from heapq import heapify, heappop, heappush
from math import gcd
from typing import NamedTuple, TypeVar

from solver_core.model.instance import Instance, Mix

Item = TypeVar("Item")


class Cut(NamedTuple):
    """The cases weigh `total` in all, and no short or long room can hold more than its stated weight."""

    total: int
    per_short: int
    per_long: int

    def excludes(self, mix: Mix) -> bool:
        return mix.shorts * self.per_short + mix.longs * self.per_long < self.total


class OpenMixes:
    """For each number of long rooms, the fewest short rooms that may be enough. All arithmetic is exact."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._most_rooms = len(instance.cases)
        self._most_shorts = self._most_rooms if instance.short < instance.long else 0
        self._fewest_shorts = dict.fromkeys(range(self._most_rooms + 1), 0)
        for cut in _counting_cuts(instance):
            self.apply(cut)

    def __contains__(self, mix: Mix) -> bool:
        longs = min(mix.longs, self._most_rooms)
        return longs in self._fewest_shorts and mix.shorts >= self._fewest_shorts[longs]

    def apply(self, cut: Cut) -> None:
        for longs in list(self._fewest_shorts):
            left = cut.total - longs * cut.per_long
            if left <= 0:
                break
            self._require(longs, -(-left // cut.per_short) if cut.per_short else self._most_shorts + 1)

    def exclude(self, mix: Mix) -> None:
        """Drops the mix, and all that it becomes when rooms are closed or shortened."""
        for longs in [longs for longs in self._fewest_shorts if longs <= mix.longs]:
            self._require(longs, mix.shorts + mix.longs - longs + 1)

    def bound(self) -> int:
        short, long = self._instance.short, self._instance.long
        return min([shorts * short + longs * long for longs, shorts in self._fewest_shorts.items()])

    def costing(self, cost: int) -> list[Mix]:
        """The open mixes of exactly this cost."""
        short, long = self._instance.short, self._instance.long
        mixes = [Mix((cost - longs * long) // short, longs) for longs in self._fewest_shorts]
        return [
            mix
            for mix in mixes
            if self._instance.staffed(mix) == cost and mix in self and self._is_useful(mix)
        ]

    def levels(self) -> Iterator[tuple[int, list[Mix]]]:
        """Each cost in rising order, with the mixes of that cost that were open at the start."""
        short, long = self._instance.short, self._instance.long
        queue = [
            (shorts * short + longs * long, longs, shorts) for longs, shorts in self._fewest_shorts.items()
        ]
        heapify(queue)
        while queue:
            cost, mixes = queue[0][0], []
            while queue and queue[0][0] == cost:
                _, longs, shorts = heappop(queue)
                mixes.append(Mix(shorts, longs))
                if self._is_useful(Mix(shorts + 1, longs)):
                    heappush(queue, (cost + short, longs, shorts + 1))
            yield cost, mixes

    def _is_useful(self, mix: Mix) -> bool:
        """A cheapest plan has no empty room, so it has no more rooms than cases."""
        return mix.shorts <= min(self._most_shorts, self._most_rooms - mix.longs)

    def _require(self, longs: int, shorts: int) -> None:
        if not self._is_useful(Mix(shorts, longs)):
            del self._fewest_shorts[longs]
        elif shorts > self._fewest_shorts[longs]:
            self._fewest_shorts[longs] = shorts


def _counting_cuts(instance: Instance) -> Iterator[Cut]:
    short, long, turnover = instance.short, instance.long, instance.turnover
    sizes = instance.size.tolist()
    unit = gcd(*sizes)
    yield Cut(sum(sizes) // unit, (short + turnover) // unit, (long + turnover) // unit)
    # What a list has beyond the short shift is done after it, in long rooms, with a turnover for each case.
    late = 0
    for surgeon, minutes in enumerate(instance.list_minutes.tolist()):
        if (left := minutes - short) > 0:
            late += left
            own = sizes[instance.first_case[surgeon] : instance.first_case[surgeon + 1]]
            for size in sorted(own, reverse=True):
                late += turnover if left > 0 else 0
                left -= size - turnover
    yield Cut(late, 0, long - short + turnover)


def scattered(items: Sequence[Item]) -> list[Item]:
    """The items in an order whose first few lie far apart, starting near the middle."""
    return [items[at] for at in sorted(range(len(items)), key=lambda at: f"{at + 1:016b}"[::-1])]
