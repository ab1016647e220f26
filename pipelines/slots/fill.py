"""Fills time that is already staffed from a waiting list.

Each case in turn takes its best place. The cases of a few rooms at a time are then placed again, to make
room for those left over. A case never loses its place to one with a weaker claim.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from random import Random
from typing import NamedTuple

from pipelines.slots.diary import Diary, Stay
from pipelines.slots.offer import Offer, preference
from pipelines.slots.waiting_list import Waiting
from pipelines.slots.wanted import Wanted

MOST_WORK = 400_000
"""The times that the second stage may look for a case's starts in a room."""
ROUNDS_A_CASE = 100
MOST_ROOMS_AT_ONCE = 3
LEFT_OVER_AT_ONCE = 12
Rooms = Sequence[tuple[Diary, str]]


class _Place(NamedTuple):
    diary: Diary
    stay: Stay
    drawbacks: tuple[int, ...]
    """Whether it is past the due date, whether the surgeon has no list that day, and the day."""


def fill(diaries: Sequence[Diary], rows: Sequence[Waiting]) -> dict[str, Offer]:
    """The places by the rows' ids. Each is verified and priced on top of those with a stronger claim."""
    cases = sorted(
        ((row, row.case) for row in rows if row.case), key=lambda own: (own[0].claim, -own[1].minutes)
    )
    filler = _Filler(diaries, cases)
    for number in filler.possible:
        filler.place(number, filler.rooms_of[number])
    filler.improve()
    found, offers = {number: filler.take_out(number) for number in list(filler.places)}, {}

    def confirm(number: int, places: Sequence[_Place]) -> None:
        row, case = cases[number]
        for diary, stay, _ in places:
            if not diary.faults(stay, shift := diary.shifts[stay.room]):
                offers[row.id] = Offer.of(diary, case, stay, shift, diary.price(stay, shift))
                diary.add(stay)
                return

    for number in sorted(found):
        confirm(number, [found[number]])
    for number in filler.possible:
        if cases[number][0].id not in offers:
            confirm(number, filler.best_first(number, filler.rooms_of[number]))
    return offers


class _Filler:
    """A case is known by its number in the order of claims."""

    def __init__(self, diaries: Sequence[Diary], cases: Sequence[tuple[Waiting, Wanted]]) -> None:
        self.cases, self.places, self.work = cases, dict[int, _Place](), 0
        self._lists = {(diary, stay.case.surgeon) for diary in diaries for stay in diary.stays}
        staffed = [(diary, room) for diary in diaries for room in diary.rooms if room in diary.shifts]
        self.rooms_of = [
            list(dict.fromkeys((diary, stay.room) for diary, stay, _ in self._fits(number, staffed)))
            for number in range(len(cases))
        ]
        self.possible = [number for number, rooms in enumerate(self.rooms_of) if rooms]

    def _fits(self, number: int, rooms: Rooms) -> Iterator[tuple[Diary, Stay, int]]:
        """The case at the start of each gap that holds it within the shift, and the minutes to spare."""
        last = None
        for diary, room in rooms:
            if diary is not last:
                case, last = diary.wanted[self.cases[number][1].id], diary
                allowed, barred = diary.rooms_for(case), diary.barred(case)
            self.work += 1
            if room in allowed:
                for starts in diary.starts(case, room, diary.last_staffed_start(case, room), barred):
                    yield diary, Stay(case, room, starts[0]), starts[-1] - starts[0]

    def best_first(self, number: int, rooms: Rooms) -> list[_Place]:
        (row, case), ranked = self.cases[number], []
        for diary, stay, spare in self._fits(number, rooms):
            is_overdue = row.due is not None and diary.date > row.due
            drawbacks = is_overdue, (diary, case.surgeon) not in self._lists, diary.date.toordinal()
            ranked.append(((drawbacks, preference(diary, case, stay), spare), _Place(diary, stay, drawbacks)))
        return [place for _, place in sorted(ranked, key=lambda own: own[0])]

    def place(self, number: int, rooms: Rooms, random: Random | None = None) -> None:
        if places := self.best_first(number, rooms):
            self._put(number, random.choice(places) if random else places[0])

    def _put(self, number: int, place: _Place) -> None:
        self.places[number] = place
        place.diary.add(place.stay)

    def take_out(self, number: int) -> _Place:
        place = self.places.pop(number)
        place.diary.remove(place.stay)
        return place

    def improve(self) -> None:
        random, limit = Random(0), self.work + MOST_WORK
        for _ in range(ROUNDS_A_CASE * len(self.possible)):
            left = [number for number in self.possible if number not in self.places]
            if not left or self.work > limit:
                return
            # The stronger a claim, the more often it is tried.
            chosen = left[int(len(left) * random.random() ** 2)]
            first = random.choice(self.rooms_of[chosen])
            others = self.rooms_of[random.choice(self.possible)]
            more = random.sample(others, min(len(others), random.randrange(MOST_ROOMS_AT_ONCE)))
            also = random.sample(left, min(len(left), LEFT_OVER_AT_ONCE))
            self._place_again(list(dict.fromkeys([first, *more])), chosen, also, random)

    def _place_again(self, rooms: Rooms, chosen: int, also: Sequence[int], random: Random) -> None:
        """Keeps the new places unless they are worse."""
        numbers = [number for number, (diary, stay, _) in self.places.items() if (diary, stay.room) in rooms]
        old = {number: self.take_out(number) for number in numbers}
        random.shuffle(numbers)
        numbers = list(
            dict.fromkeys([chosen, *numbers, *also] if random.random() < 0.5 else [*numbers, chosen, *also])
        )
        for number in numbers:
            self.place(number, rooms, random if random.random() < 0.3 else None)
        new = {number: self.places[number] for number in numbers if number in self.places}
        if self._is_worse(new, old):
            for number in new:
                self.take_out(number)
            for number, place in old.items():
                self._put(number, place)

    def _is_worse(self, new: dict[int, _Place], old: dict[int, _Place]) -> bool:
        """By the minutes placed for each claim, the strongest first, and then by each claim's drawbacks."""
        loss: Counter[tuple] = Counter()
        for sign, places in ((-1, new), (1, old)):
            for number, (_, stay, drawbacks) in places.items():
                claim = self.cases[number][0].claim
                loss[0, claim] += sign * stay.case.minutes
                for kind, amount in enumerate(drawbacks, start=1):
                    loss[kind, claim] -= sign * amount
        return next((loss[key] > 0 for key in sorted(loss) if loss[key]), False)
