"""What an accepted day really saved: the day on record, against that day without the moves that were made.

Both days are staffed alike and replayed with the actual lengths, so that luck cancels. Where it is unclear
what a move caused, less is banked.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pipelines.days.record import DayRecord
from pipelines.days.sessions import in_sessions
from pipelines.pricing.booked_side import in_idle_time
from pipelines.pricing.comparison import PricedPlan, price_booked
from pipelines.pricing.staffing import staffed
from solver_core import Case, Day
from solver_core.interface import Actual, Evaluation

Placement = dict[str, tuple[str, int]]

NOT_CARRIED_OUT = "It was not carried out."
NO_CHANGE = "It changed no room's cost."
OPENED_AGAIN = "The room was freed, and opened again for another case."
WITHOUT_OTHERS = "The cases that the plan did not foresee are left out, so that they add nothing."
HAD_TIME = "Its cases would have had time in a room that the moves emptied."


class Cost(NamedTuple):
    staffed_minutes: int = 0
    overtime_minutes: int = 0


class Line(NamedTuple):
    """One room's part in what one proposal banked."""

    proposal: int | None
    """None for moves that the plan in force no longer has, such as that of a cancelled case."""
    cases: tuple[str, ...]
    room: str | None = None
    without_moves: Cost = Cost()
    with_moves: Cost = Cost()
    banked: float = 0
    note: str | None = None


def banked_lines(
    day: DayRecord, proposals: Sequence[Sequence[str]], record: Mapping[str, Actual]
) -> list[Line] | None:
    """They add up to the day's banked savings. None until each planned case that went ahead is on record.

    `proposals` has the cases of each. They are put back one after the other, and the last first.
    """
    went_ahead = [i for i in day.cases if i in day.bookings and day.bookings[i].status == "booked"]
    if not went_ahead or any(id_ not in record for id_ in went_ahead if id_ not in day.add_ons):
        return None
    on_record = _DayOnRecord(day, record)
    proposed = {id_ for cases in proposals for id_ in cases}
    others = tuple(id_ for id_ in on_record.baseline if id_ not in proposed)
    groups = [*enumerate(map(tuple, proposals), start=1), (None, others)]
    carried_out = [on_record.carry_out(cases) for _, cases in groups]
    lines: list[Line] = []
    for (number, cases), moved in reversed(list(zip(groups, carried_out, strict=True))):
        if moved:
            lines[:0] = list(on_record.put_back(number, moved)) or [Line(number, moved, note=NO_CHANGE)]
        elif number:
            lines.insert(0, Line(number, cases, note=NOT_CARRIED_OUT))
    return lines


class _DayOnRecord:
    """The cases that needed a room in the daytime, where they were. One cancelled on the day did too."""

    def __init__(self, day: DayRecord, record: Mapping[str, Actual]) -> None:
        planned = {case.id: case for case in day.rules.cases}
        moves = day.acceptance.moves if day.acceptance else {}
        self._day, self._record, self.places = day, dict(record), Placement()
        self._cases: dict[str, Case] = {}
        for id_, booking in day.bookings.items():
            room, start = booking.place.room, day.minute(booking.place.start)
            case = planned.get(id_, Case(id_, booking.surgeon, booking.minutes))
            is_planned = id_ in moves or (id_ in planned and id_ not in day.add_ons)
            is_counted = is_planned or day.is_by_day(room, start, start + case.minutes)
            if is_counted and booking.status != "cancelled_before":
                self._cases[id_], self.places[id_] = case, (room, start)
                if booking.status == "booked":
                    self._record.setdefault(id_, Actual(start, case.minutes))
        self.baseline = dict(day.placement({i: own.baseline for i, own in moves.items() if i in self._cases}))
        self._announced = {
            id_: [(room, day.minute(start)) for room, start in moves[id_].places] for id_ in self.baseline
        }
        first, accepted = (day.acceptance.first_cases, day.acceptance.places) if day.acceptance else ((), {})
        self._later = {id_ for id_ in self.places if id_ not in first}
        homes = {id_: place.room for id_, place in accepted.items()}
        homes |= {id_: room for id_, (room, _) in self.baseline.items()}
        self._foreseen = {i for i, (room, _) in self.places.items() if i in first and room == homes.get(i)}
        self._moved: set[str] = set()

    def carry_out(self, cases: Sequence[str]) -> tuple[str, ...]:
        """Those of a proposal's cases that made their moves, and notes where they went.

        The bookings must show a move. Only then may an early start stand for a new time that nobody entered.
        """
        ids = [id_ for id_ in cases if id_ in self.baseline]
        moved = [id_ for id_ in ids if self._is_entered(id_)]
        for id_ in ids if moved else ():
            (room, start), was = self.places[id_], self.baseline[id_][1]
            wanted = [new for own, new in self._announced[id_] if own == room]
            began = self._record[id_].start if id_ in self._record else None
            if wanted and start == was and began is not None and abs(began - wanted[-1]) < abs(began - was):
                self.places[id_] = room, wanted[-1]
                moved.append(id_)
        self._moved.update(moved)
        self._foreseen.update(moved)
        return tuple(dict.fromkeys(moved))

    def _is_entered(self, id_: str) -> bool:
        place, announced = self.places[id_], self._announced[id_]
        has_new_room = place[0] != self.baseline[id_][0] and any(room == place[0] for room, _ in announced)
        return has_new_room or place in announced

    def put_back(self, proposal: int | None, cases: tuple[str, ...]) -> Iterator[Line]:
        """Takes those moves out of the day, and says what that changes in each room."""
        made, left = self.places, {self.baseline[id_][0] for id_ in cases}
        unmade = self._in_emptied_rooms(made | {id_: self.baseline[id_] for id_ in cases}, left)
        self.places = unmade
        before, after = self._costs(unmade), self._costs(made)
        unforeseen = {id_ for id_, (room, _) in unmade.items() if room in left and id_ not in self._foreseen}
        alone = [self._costs(side, unforeseen) for side in (unmade, made)] if unforeseen else []
        for room in sorted(before.keys() | after.keys()):
            line = self._line(proposal, cases, room, before, after)
            held = [id_ for id_, (own, _) in made.items() if own == room]
            if room in left and held and self._foreseen.isdisjoint(held):
                spared = self._sessions_left_free(
                    room, self._staffed(unmade, unforeseen), self._staffed(made)
                )
                without = {room: after[room]._replace(staffed_minutes=after[room].staffed_minutes + spared)}
                note = OPENED_AGAIN if not spared else WITHOUT_OTHERS
                yield self._line(proposal, cases, room, without, after)._replace(note=note)
            elif alone and (lesser := self._line(proposal, cases, room, *alone)).banked < line.banked:
                yield lesser._replace(note=WITHOUT_OTHERS)
            elif line.without_moves != line.with_moves:
                is_spared = any(unmade[id_][0] != room and id_ not in cases for id_ in held)
                yield line._replace(note=HAD_TIME if is_spared else None)

    def _sessions_left_free(self, room: str, without_moves: PricedPlan, made: PricedPlan) -> int:
        """The minutes of the room's freed sessions that no other case came to use."""
        freed = without_moves.paid[room] if made.day.sessions is not None else ()
        return sum(
            b - a for a, b in freed if not any(a < until and since < b for since, until in made.paid[room])
        )

    def _in_emptied_rooms(self, places: Placement, left: set[str]) -> Placement:
        """A later case that opened a room goes to one that the moves emptied, if that has time for it."""
        kept = {room for id_, (room, _) in places.items() if id_ not in self._later or id_ in self._moved}
        kept.update(self._day.urgent_rooms, (self.baseline[id_][0] for id_ in self._moved))
        for id_ in [id_ for id_, (room, _) in places.items() if room not in kept]:
            rest = self._rules({other: place for other, place in places.items() if other != id_})
            paid = price_booked(rest, self._day.options).paid
            (room, start), case = places[id_], self._cases[id_]
            minutes = min(case.minutes, self._record[id_].minutes) if id_ in self._record else case.minutes
            case = replace(case, room=room, start=start, minutes=minutes, rooms=None)
            case = in_idle_time(rest, {own: paid[own] for own in left}, case)
            places = places | {id_: (case.room or "", case.start or 0)}
        return places

    def _rules(self, places: Placement) -> Day:
        day = self._day
        cases = tuple(replace(self._cases[id_], room=room, start=at) for id_, (room, at) in places.items())
        rules = replace(day.rules, cases=cases)
        return rules if rules.sessions is None else in_sessions(rules, day.sessions, day.real_rooms)

    def _staffed(self, places: Placement, left_out: Collection[str] = ()) -> PricedPlan:
        places = {id_: at for id_, at in places.items() if id_ not in left_out}
        unmoved = {id_: self.baseline[id_] if id_ in self._moved else at for id_, at in places.items()}
        return staffed(price_booked(self._rules(unmoved), self._day.options), places, tolerates_booked=True)

    def _costs(self, places: Placement, left_out: Collection[str] = ()) -> dict[str, Cost]:
        day, plan = self._day, self._staffed(places, left_out)
        paced = replace(plan.day, extra_turnover=day.pace[0], first_case_lateness=day.pace[1])
        run = Evaluation(paced, day.options, plan.placement, "actual", self._record)
        return {
            own.room: Cost(own.shift, round(run.overtime_with(own.room, plan.paid[own.room])))
            for own in plan.rooms
        }

    def _line(self, proposal: int | None, cases: tuple[str, ...], room: str, *sides: dict[str, Cost]) -> Line:
        without_moves, with_moves = (side.get(room, Cost()) for side in sides)
        money = self._day.prices.rates.money
        banked = round(round(money(*without_moves), 2) - round(money(*with_moves), 2), 2)
        return Line(proposal, cases, room, without_moves, with_moves, banked)
