"""Fills time that is already staffed from a waiting list.

Each case in turn takes its best place. The cases of a few rooms at a time are then placed again, to make
room for those left over. No case loses its place, or misses its due date, for one with a weaker claim.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from random import Random
from typing import NamedTuple

from pipelines.slots.new_case import NewCase
from pipelines.slots.offer import Offer, preference
from pipelines.slots.open_time import OpenTime, Stay
from pipelines.slots.waiting_list import Waiting

MOST_WORK, ROOM_WORK = 300_000, 6
"""The second stage's limit. Trying a case counts 1, and looking for its starts in a room counts more."""
ROUNDS_A_CASE, STRICT_ROUNDS_A_CASE = 200, 10
"""After so many rounds with no gain it stops, or first lets cases go to days that suit them less."""
MOST_ROOMS_AT_ONCE, LEFT_OVER_AT_ONCE = 3, 8
Rooms = Sequence[tuple[OpenTime, str]]


class _Place(NamedTuple):
    open_time: OpenTime
    stay: Stay


def fill(open_times: Sequence[OpenTime], rows: Sequence[Waiting]) -> dict[str, Offer]:
    """The places by the rows' ids. Each is verified and priced on top of those with a stronger claim."""
    cases = [(row, row.case) for row in rows if row.case]
    cases.sort(key=lambda own: (own[0].claim, -own[1].minutes))
    filler, offers = _Filler(open_times, cases), {}
    filler.settle()
    filler.improve()
    filler.settle()
    found = [(number, [filler.take_out(number)]) for number in sorted(filler.places)]
    # Whatever the verifier turns down gets another try, in the time that is left.
    retries = ((number, filler.best_first(number)) for number in range(len(cases)))
    for number, places in (*found, *retries):
        row, case = cases[number]
        for open_time, stay in places if row.id not in offers else ():
            if not open_time.faults(stay, shift := open_time.shifts[stay.room]):
                price, is_off_day = (
                    open_time.price(stay, shift),
                    (open_time, case.surgeon) not in filler.lists,
                )
                offers[row.id] = Offer.of(open_time, case, stay, shift, price, is_off_day=is_off_day)
                open_time.add(stay)
                break
    return offers


class _Filler:
    """A case is known by its number in the order of claims."""

    def __init__(self, open_times: Sequence[OpenTime], cases: Sequence[tuple[Waiting, NewCase]]) -> None:
        self.places: dict[int, _Place] = {}
        self._cases, self._work, self._random = cases, 0, Random(0)
        self.lists = {(open_time, stay.case.surgeon) for open_time in open_times for stay in open_time.stays}
        staffed = [
            (open_time, room)
            for open_time in open_times
            for room in open_time.rooms
            if room in open_time.shifts
        ]
        self._rooms_of = [
            list(
                dict.fromkeys((open_time, stay.room) for (open_time, stay), _ in self._fits(number, staffed))
            )
            for number in range(len(cases))
        ]
        self._possible = [number for number, rooms in enumerate(self._rooms_of) if rooms]

    def settle(self) -> None:
        """Each case in turn takes the best place that is free, its own included."""
        for number in self._possible:
            own = self.take_out(number) if number in self.places else None
            if place := next(self.best_first(number), own):
                self._put(number, place)

    def best_first(self, number: int) -> Iterator[_Place]:
        """The best days first. On a day, the preferred places first, and of those the tightest."""
        case = self._cases[number][1]
        days = [
            (open_time, list(rooms))
            for open_time, rooms in groupby(self._rooms_of[number], lambda own: own[0])
        ]
        for open_time, rooms in sorted(days, key=lambda day: self._drawbacks(number, day[0])):
            fits = sorted(
                self._fits(number, rooms), key=lambda f: (preference(open_time, case, f[0].stay), f[1])
            )
            yield from (place for place, _ in fits)

    def improve(self) -> None:
        random, limit, best, stalled = self._random, self._work + MOST_WORK, dict(self.places), 0
        while stalled < ROUNDS_A_CASE * len(self._possible) and self._work < limit:
            if not (left := [number for number in self._possible if number not in self.places]):
                break
            # The stronger a claim, the more often it is tried.
            chosen = left[int(len(left) * random.random() ** 2)]
            others = self._rooms_of[random.choice(self._possible)]
            rooms = random.sample(others, min(len(others), random.randrange(MOST_ROOMS_AT_ONCE)))
            rooms = list(dict.fromkeys([random.choice(self._rooms_of[chosen]), *rooms]))
            also = random.sample(left, min(len(left), LEFT_OVER_AT_ONCE))
            is_strict = stalled < STRICT_ROUNDS_A_CASE * len(self._possible)
            stalled = 0 if self._place_again(rooms, chosen, also, is_strict) else stalled + 1
            best = dict(self.places) if is_strict or not stalled else best
        self._swap(list(self.places), best)

    def _place_again(self, rooms: Rooms, chosen: int, also: Sequence[int], is_strict: bool) -> bool:
        """Keeps the new places unless they are worse. Returns whether they gain anything."""
        random = self._random
        numbers = [
            number for number, (open_time, stay) in self.places.items() if (open_time, stay.room) in rooms
        ]
        old = {number: self.take_out(number) for number in numbers}
        random.shuffle(numbers)
        numbers.insert(random.randint(0, len(numbers)), chosen)
        for number in dict.fromkeys([*numbers, *also]):
            if fits := list(self._fits(number, rooms)):
                place, _ = random.choice(fits) if random.random() < 0.5 else min(fits, key=lambda fit: fit[1])
                self._put(number, place)
        new = {number: self.places[number] for number in (*numbers, *also) if number in self.places}
        gain, comfort = self._gains(old, new)
        if gain < 0 or (is_strict and not gain and comfort < 0):
            self._swap(list(new), old)
        return gain > 0

    def _gains(self, old: dict[int, _Place], new: dict[int, _Place]) -> tuple[int, int]:
        """In minutes and due dates, and then in days that suit. The strongest claim that differs decides."""
        gain, comfort = Counter[tuple](), Counter[tuple]()
        for sign, places in ((1, new), (-1, old)):
            for number, (open_time, stay) in places.items():
                claim, (is_overdue, is_off_day, day) = (
                    self._cases[number][0].claim,
                    self._drawbacks(number, open_time),
                )
                gain.update({(claim, 0): sign * stay.case.minutes, (claim, 1): -sign * is_overdue})
                comfort.update({(claim, 0): -sign * is_off_day, (claim, 1): -sign * day})
        first, second = (next((own[key] for key in sorted(own) if own[key]), 0) for own in (gain, comfort))
        return first, second

    def _drawbacks(self, number: int, open_time: OpenTime) -> tuple[bool, bool, int]:
        """Whether a day is past the due date, whether the surgeon has no list on it, and how late it is."""
        row, case = self._cases[number]
        is_overdue = row.due is not None and open_time.date > row.due
        # A case that is overdue takes the first day that it can get.
        return (
            is_overdue,
            not is_overdue and (open_time, case.surgeon) not in self.lists,
            open_time.date.toordinal(),
        )

    def _fits(self, number: int, rooms: Rooms) -> Iterator[tuple[_Place, int]]:
        """The case at the start of each gap that holds it in staffed time, and the minutes to spare."""
        self._work += 1
        for open_time, own in groupby(rooms, lambda own: own[0]):
            case = open_time.wanted[self._cases[number][1].id]
            if not (roomy := [room for _, room in own if open_time.longest_gap(room) >= case.minutes]):
                continue
            self._work += ROOM_WORK * len(roomy)
            allowed, barred = open_time.rooms_for(case), open_time.barred(case)
            for room in (room for room in roomy if room in allowed):
                for starts in open_time.starts(case, room, open_time.staffed_windows(case, room), barred):
                    yield _Place(open_time, Stay(case, room, starts[0])), starts[-1] - starts[0]

    def _swap(self, numbers: Sequence[int], places: dict[int, _Place]) -> None:
        for number in numbers:
            self.take_out(number)
        for number, place in places.items():
            self._put(number, place)

    def _put(self, number: int, place: _Place) -> None:
        self.places[number] = place
        place.open_time.add(place.stay)

    def take_out(self, number: int) -> _Place:
        place = self.places.pop(number)
        place.open_time.remove(place.stay)
        return place
