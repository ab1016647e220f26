"""Fills time that is already staffed from a waiting list.

Each case in turn takes its best place. CP-SAT then packs them again, to make room for those left over.
No case loses its place, or misses its due date, for one with a weaker claim.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby, islice
from random import Random
from typing import NamedTuple

from pipelines.slots.new_case import NewCase
from pipelines.slots.offer import Offer, preference
from pipelines.slots.open_time import OpenTime, Stay
from pipelines.slots.packing import Choice, Packing
from pipelines.slots.waiting_list import Waiting

MOST_CHOICES = 300
"""A list is packed as a whole if its cases have no more rooms than this to choose from, all told."""
WHOLE_WORK, PART_WORK, ROUND_WORK, MOST_WORK = 0.5, 0.02, 0.01, 1.5
"""In CP-SAT's deterministic seconds: for an objective of the whole or a part, to set one up, and in all."""
ROOMS_AT_ONCE, LEFT_AT_ONCE = 5, 10
OFF_DAY = 100
"""A day without the surgeon's list is as bad as one that is so many days later."""
Rooms = Sequence[tuple[OpenTime, str]]


class _Place(NamedTuple):
    open_time: OpenTime
    stay: Stay


def fill(open_times: Sequence[OpenTime], rows: Sequence[Waiting]) -> dict[str, Offer]:
    """The places by the rows' ids. Each is verified and priced on top of those with a stronger claim."""
    cases = [(row, row.case) for row in rows if row.case]
    cases.sort(key=lambda own: own[0].claim)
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
        self._cases, self._equals = cases, Counter(row.claim for row, _ in cases)
        self._first_day = min((open_time.date.toordinal() for open_time in open_times), default=0)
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
        self._room_sets = list(map(set, self._rooms_of))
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
                self._fits(number, rooms), key=lambda f: (preference(open_time, case, f[0].stay), len(f[1]))
            )
            yield from (place for place, _ in fits)

    def improve(self) -> None:
        """A short list is packed as a whole, and a long one in a few rooms at a time."""
        random, work = Random(0), 0.0
        rooms = list(dict.fromkeys(room for own in self._rooms_of for room in own))
        if sum(map(len, self._rooms_of)) <= MOST_CHOICES:
            self._pack(rooms, len(self._cases), WHOLE_WORK)
            return
        stalled = 0
        while work < MOST_WORK and stalled < len(rooms):
            if not (left := [number for number in self._possible if number not in self.places]):
                break
            # The stronger a claim, the more often its rooms are tried.
            own = self._rooms_of[left[int(len(left) * random.random() ** 2)]]
            some = {random.choice(own), *random.sample(rooms, min(len(rooms), ROOMS_AT_ONCE - 1))}
            before = self._worth(self.places)
            work += ROUND_WORK + self._pack([room for room in rooms if room in some], LEFT_AT_ONCE, PART_WORK)
            stalled = stalled + 1 if self._worth(self.places) == before else 0

    def _pack(self, rooms: Rooms, most_left: int, work: float) -> float:
        """Packs those rooms' cases again, with some that are left over. Returns the work done."""
        left = [number for number in self._possible if number not in self.places]
        there = [number for number, (day, stay) in self.places.items() if (day, stay.room) in rooms]
        if not left and not any(self._drawbacks(number, self.places[number][0])[0] for number in there):
            return 0
        old = {number: self.take_out(number) for number in there}
        choices = [
            choice
            for number, (day, _) in old.items()
            for choice in self._choices(number, rooms)
            # A case that is overdue waits no longer for another's sake.
            if choice.open_time.date <= day.date or not self._drawbacks(number, day)[0]
        ]
        others = filter(None, (list(self._choices(number, rooms)) for number in left))
        choices += [choice for own in islice(others, most_left) for choice in own]
        packing, new = Packing(choices, old), {}
        for start, (number, open_time, stay, *_) in packing.places() if packing.improve(work) else ():
            # It moves up to the start of its gap. A rule that the packing does not know may leave it none.
            fits = [place for place, _ in self._fits(number, [(open_time, stay.room)])]
            if earlier := [place for place in fits if place.stay.start <= start] or fits[:1]:
                new[number] = earlier[-1]
                self._put(number, earlier[-1])
        gain = self._worth(new)
        gain.subtract(self._worth(old))
        if next((gain[aim] for aim in sorted(gain) if gain[aim]), 0) <= 0:
            self._swap(list(new), old)
        return packing.work

    def _choices(self, number: int, rooms: Rooms) -> Iterator[Choice]:
        for (open_time, stay), starts in self._fits(
            number, [own for own in rooms if own in self._room_sets[number]]
        ):
            _, is_off_day, day = self._drawbacks(number, open_time)
            # The stronger a claim, the more it counts that its day is early and suits its surgeon.
            drawback = (len(self._cases) - number) * (OFF_DAY * is_off_day + day - self._first_day)
            yield Choice(number, open_time, stay, starts, self._aims(number, open_time), drawback)

    def _aims(self, number: int, open_time: OpenTime) -> dict[tuple, int]:
        """For each claim in turn: the most minutes, the fewest due dates missed, and the file's order."""
        row, case = self._cases[number]
        aims = {(row.claim, 0, 0): case.minutes}
        if self._drawbacks(number, open_time)[0]:
            aims[row.claim, 1, 0] = -1
        if self._equals[row.claim] > 1:
            aims[row.claim, 2, number] = 1
        return aims

    def _worth(self, places: dict[int, _Place]) -> Counter[tuple]:
        worth = Counter[tuple]()
        for number, (open_time, _) in places.items():
            worth.update(self._aims(number, open_time))
        return worth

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

    def _fits(self, number: int, rooms: Rooms) -> Iterator[tuple[_Place, range]]:
        """The case at the start of each gap that holds it in staffed time, and its other starts there."""
        for open_time, own in groupby(rooms, lambda own: own[0]):
            case = open_time.wanted[self._cases[number][1].id]
            if not (roomy := [room for _, room in own if open_time.longest_gap(room) >= case.minutes]):
                continue
            allowed, barred = open_time.rooms_for(case), open_time.barred(case)
            for room in (room for room in roomy if room in allowed):
                for starts in open_time.starts(case, room, open_time.staffed_windows(case, room), barred):
                    yield _Place(open_time, Stay(case, room, starts[0])), starts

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
