"""The best few slots for one case. Bounds spare the evaluator most starts, and no cheaper slot is missed."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from heapq import heappop, heappush
from itertools import count
from math import ceil

from pipelines.slots.new_case import NewCase
from pipelines.slots.offer import Offer, preference
from pipelines.slots.open_time import OpenTime, Price, Stay

SLOTS_SHOWN = 5


def best_slots(open_times: Sequence[OpenTime], case: NewCase, most: int = SLOTS_SHOWN) -> list[Offer]:
    """Cheapest and then earliest first. One is on a day when the surgeon operates, if such a day has any."""
    offers = _cheapest(open_times, case, most)
    own_days = [open_time for open_time in open_times if open_time.of_surgeon[case.surgeon]]
    if most > 1 and not any(offer.open_time in own_days for offer in offers):
        offers = [*offers[: most - 1], *_cheapest(own_days, case, 1), *offers[most - 1 :]][:most]
    return sorted(offers, key=lambda offer: (offer.cost, offer.start, offer.stay.room))


def first_free(open_times: Iterable[OpenTime], case: NewCase) -> tuple[OpenTime, Stay] | None:
    """A place on the first day that has one, whatever it costs."""
    for gap, starts in _gaps(open_times, case):
        for stay in map(gap.at, (starts[0], starts[-1])):
            if not gap.open_time.faults(stay, gap.shift):
                return gap.open_time, stay
    return None


def is_free(open_time: OpenTime, stay: Stay) -> bool:
    case, room, start = stay
    return room in open_time.rooms_for(case) and any(
        start in starts and not open_time.faults(stay, shift)
        for shift in open_time.shifts_for(room)
        for starts in open_time.starts(
            case, room, open_time.windows(case, room, shift), open_time.barred(case)
        )
    )


@dataclass
class _Gap:
    """A run of free starts in one room, on one shift."""

    open_time: OpenTime
    first: Stay
    shift: int
    rank: tuple[bool, ...]
    prices: dict[int, Price] = field(default_factory=dict)

    def at(self, start: int) -> Stay:
        return self.first._replace(start=start)

    def key(self, starts: range, known: float) -> tuple:
        """No start in the range sorts before this.

        A later start only shortens the case's own wait, and only adds to the rest of its cost.
        """
        first, last = self.prices.get(starts[0]), self.prices.get(starts[-1])
        least = first.cost - first.own_delay_cost if first else 0
        bound = max(known, round(least + (last.own_delay_cost if last else 0), 2))
        if first and len(starts) == 1:
            bound = round(first.cost, 2)
        return (
            bound,
            self.rank,
            self.open_time.date,
            min(self._wait(starts[0]), self._wait(starts[-1])),
            starts[0],
        )

    def _wait(self, start: int) -> int:
        """The minutes between the case and the nearest of its surgeon's."""
        own, end = self.open_time.of_surgeon[self.first.case.surgeon], start + self.first.case.minutes
        return min((max(start - other.end, other.start - end) for other in own), default=0)


def _cheapest(open_times: Sequence[OpenTime], case: NewCase, most: int) -> list[Offer]:
    """Slots differ: they are spread over the days, and two on a day share neither a room nor a minute."""
    queue: list[tuple[tuple, int, _Gap, range]] = []
    offers: list[Offer] = []
    turn = count()

    def push(gap: _Gap, starts: range, known: float) -> None:
        if starts:
            least = round(gap.open_time.least_cost(gap.at(starts[0]), gap.shift), 2)
            heappush(queue, (gap.key(starts, max(known, least)), next(turn), gap, starts))

    for gap, starts in _gaps(open_times, case):
        push(gap, starts, 0)
    most_a_day = ceil(most / max(1, len({gap.open_time for *_, gap, _ in queue})))
    while queue and len(offers) < most:
        (bound, *_), _, gap, starts = heappop(queue)
        open_time, room = gap.open_time, gap.first.room
        taken = [offer.stay for offer in offers if offer.open_time is open_time]
        # One room that is not staffed is as good as another.
        is_alike = any(
            own.room == room or open_time.shifts.keys().isdisjoint((own.room, room)) for own in taken
        )
        if is_alike or len(taken) == most_a_day:
            continue
        if overlaps := [
            own for own in taken if starts[0] < own.end and own.start < starts[-1] + case.minutes
        ]:
            push(gap, starts[: bisect_right(starts, overlaps[0].start - case.minutes)], bound)
            push(gap, starts[bisect_left(starts, overlaps[0].end) :], bound)
        elif unpriced := [start for start in (starts[0], starts[-1]) if start not in gap.prices]:
            gap.prices[unpriced[0]] = open_time.price(gap.at(unpriced[0]), gap.shift)
            push(gap, starts, bound)
        elif len(starts) > 1:
            push(gap, starts[: len(starts) // 2], bound)
            push(gap, starts[len(starts) // 2 :], bound)
        elif not open_time.faults(gap.at(starts[0]), gap.shift):
            offers.append(Offer.of(open_time, case, gap.at(starts[0]), gap.shift, gap.prices[starts[0]]))
    return offers


def _gaps(open_times: Iterable[OpenTime], wanted: NewCase) -> Iterator[tuple[_Gap, range]]:
    for open_time in open_times:
        case = open_time.wanted[wanted.id]
        barred = open_time.barred(case)
        for room in open_time.rooms_for(case):
            for shift in open_time.shifts_for(room):
                for starts in open_time.starts(case, room, open_time.windows(case, room, shift), barred):
                    first = Stay(case, room, starts[0])
                    yield _Gap(open_time, first, shift, preference(open_time, wanted, first)), starts
