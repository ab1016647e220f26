"""Random answers, requests, acceptances and new bookings leave no clash, invented room or lost answer."""

import re
from dataclasses import dataclass, replace
from datetime import date, timedelta
from itertools import combinations
from random import Random

from pipelines.planner.save_job import save_waiting
from pipelines.store.access import locked
from tests.sites import COMING

SEED, ROUNDS, DAYS = 21, 3, 3
ROOMS = ("R1", "R2", "R3", "R4", "R5")
HEADER = "hospital,surgery_date,case_id,scheduled_start,planned_minutes,surgeon,room,booked_at,status"


@dataclass(frozen=True)
class Booking:
    surgeon: str
    minutes: int
    place: tuple[str, int]
    """Its room, and its start in minutes from midnight."""
    is_add_on: bool = False
    status: str = "booked"


def minute(clock):
    return 60 * int(clock[:2]) + int(clock[3:5])


class WorkedDay:
    """What the hospital and the manager know, kept apart from what orsched says."""

    def __init__(self, hospital, day, random):
        self.hospital, self.day, self.random = hospital, day, random
        self.bookings, self.closed, self.refused, self.agreed = {}, set(), {}, {}
        self.is_accepted, self.entered = False, {}
        for room in ROOMS:
            start = 480 + 30 * random.randrange(6)
            for _ in range(random.choice((1, 2))):
                minutes = 30 * random.randrange(2, 5)
                self.book(Booking(f"S{room}", minutes, (room, start)))
                start += minutes

    def book(self, booking):
        self.bookings[f"{self.day:%d}-{len(self.bookings)}"] = booking

    @property
    def standing(self):
        return {id_: own for id_, own in self.bookings.items() if own.status == "booked"}

    def rows(self):
        for id_, own in self.bookings.items():
            (room, start), ahead = self.entered.get(id_, own.place), timedelta(1 if own.is_add_on else 30)
            cells = (
                self.hospital,
                self.day,
                id_,
                f"{start // 60:02}:{start % 60:02}",
                own.minutes,
                own.surgeon,
            )
            yield ",".join(map(str, (*cells, room, f"{self.day - ahead} 15:00", own.status)))

    def change_bookings(self, plan):
        random, elective = self.random, [id_ for id_, own in self.standing.items() if not own.is_add_on]
        id_ = random.choice(elective)
        if self.is_accepted and random.random() < 0.5:
            self.entered[id_] = plan[id_]
        if random.random() < 0.4:
            self.bookings[id_] = replace(self.bookings[id_], status="cancelled")
        else:
            place = random.choice(sorted(set(ROOMS) - self.closed)), 480 + 60 * random.randrange(7)
            self.book(Booking(self.bookings[id_].surgeon, 60, place, is_add_on=True))

    def work(self, tab):
        """Returns whether a plan was found."""
        if 'id="changed"' in tab.html:
            tab.do("carry_over")
        self.check_answers(tab)
        for _ in range(2):
            self.answer(tab)
        holding_add_ons = {own.place[0] for own in self.standing.values() if own.is_add_on}
        if not self.closed and self.random.random() < 0.3:
            self.closed = {self.random.choice(sorted(set(ROOMS) - holding_add_ons))}
            tab.do("close", room=min(self.closed))
        outcome, message = tab.send("replan")
        self.check_answers(tab)
        if outcome == "refused":
            assert "No plan can meet all of these together" in message
            return False
        self.check_plan(self.shown(tab))
        if self.random.random() < 0.6:
            tab.do("accept", name="Pat")
            self.is_accepted = True
        return True

    def answer(self, tab):
        called = sorted(set(re.findall(r'aria-label="(\w+) agreed"', tab.html)))
        if not called:
            return
        surgeon, action = self.random.choice(called), self.random.choice(("agreed", "refused"))
        tab.do(action, surgeon=surgeon)
        self.agreed.pop(surgeon, None)
        self.refused.pop(surgeon, None)
        own = {id_: at for id_, at in self.shown(tab).items() if self.bookings[id_].surgeon == surgeon}
        (self.agreed if action == "agreed" else self.refused)[surgeon] = own

    def shown(self, tab):
        found = re.findall(r'<option value="([^"]+)" data-room="([^"]+)" data-at="([^"]+)"', tab.html)
        return {id_: (room, minute(clock)) for id_, room, clock in found}

    def check_answers(self, tab):
        plan = self.shown(tab)
        for answer, lists in (("agreed", self.agreed), ("refused", self.refused)):
            for surgeon, told in lists.items():
                if not any(id_ in plan and not self.bookings[id_].is_add_on for id_ in told):
                    continue
                is_kept = all(plan.get(id_, place) == place for id_, place in told.items())
                assert is_kept == (f'aria-pressed="true" aria-label="{surgeon} {answer}"' in tab.html)
                assert is_kept or (
                    answer == "agreed" and re.search(rf"{surgeon} [^:]*Changed since", tab.text)
                )

    def check_plan(self, plan):
        cases = self.standing
        assert plan.keys() == cases.keys()
        assert {room for room, _ in plan.values()} <= set(ROOMS) - self.closed
        assert all(plan[id_] == own.place for id_, own in cases.items() if own.is_add_on)
        for (a, first), (b, second) in combinations(cases.items(), 2):
            (room, start), (other_room, other_start) = plan[a], plan[b]
            overlaps = start < other_start + second.minutes and other_start < start + first.minutes
            if overlaps and (room == other_room or first.surgeon == second.surgeon):
                assert (plan[a], plan[b]) == (first.place, second.place), "only the bookings may clash"

    def stored(self, site):
        of_day = f"WHERE hospital = '{self.hospital}' AND surgery_date = '{self.day}'"
        if site.query(f"SELECT kept_as_booked FROM daily_efficiency {of_day}") == [(True,)]:
            return None
        rows = site.query(f"""
            SELECT case_id, new_room, new_start FROM schedule {of_day}
            UNION ALL SELECT case_id, room, start FROM held_cases {of_day}""")
        return {id_: (room, minute(f"{start:%H:%M}")) for id_, room, start in rows}


def test_random_sequences_leave_no_clash_invented_room_or_lost_answer(served, worked_site):
    days = [
        WorkedDay(hospital, date.fromisoformat(COMING) + timedelta(n), Random(f"{SEED} {hospital} {n}"))
        for hospital in ("strict", "tolerant")
        for n in range(DAYS)
    ]
    replanned = followed = 0
    # With the store held, the planner leaves the saving to this test, which spares it a process each time.
    with locked(worked_site.folder):
        for number in range(ROUNDS):
            worked_site.drop(f"random-{number}.csv", [row for day in days for row in day.rows()], HEADER)
            worked_site.update()
            for day in days:
                if day.is_accepted and (plan := day.stored(worked_site)):
                    day.check_plan(plan)
                    followed += 1
                tab = served.tab(day.day, day.hospital)
                replanned += day.work(tab)
                day.change_bookings(day.shown(tab))
            save_waiting(worked_site.folder)
    assert replanned > len(days) * ROUNDS / 2
    assert followed >= DAYS
