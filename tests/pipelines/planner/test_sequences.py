"""Whatever happens to a day, in whatever order, six things hold. The checks use no logic of the product's."""

import os
from collections import Counter
from dataclasses import replace
from datetime import timedelta
from itertools import combinations
from random import Random

import pytest

from pipelines.days.requests import Place
from pipelines.pricing.day_rows import day_rows
from pipelines.solving.plan_rows import plan_of
from tests.pipelines.planner.hospital_day import BOTH, ROOMS, Booked, HospitalDay
from tests.records import at

DAYS, STEPS = int(os.environ.get("ORSCHED_RANDOM_DAYS", 10)), 30
MINUTE = timedelta(minutes=1)


class RandomDay(HospitalDay):
    def __init__(self, random, settings):
        rules = random.choice([{}, {}, {"max_long_rooms": 1}, {"keep_order": True}, {"turnover": 15}])
        super().__init__(shifts=random.choice([(480,), (480, 600)]), **settings, **rules)
        self.random, self.seen, self.told, self.begun, self.did = random, {}, {}, {}, Counter()
        for room in ROOMS:
            start = at("08:00") + 30 * random.randrange(8) * MINUTE
            for _ in range(random.choice((1, 2))):
                minutes = 30 * random.randrange(2, 6)
                self.bookings[f"c{len(self.bookings)}"] = Booked(f"S{room}", minutes, Place(room, start))
                start += (minutes + 15) * MINUTE
        self.run()

    @property
    def elective(self):
        return [id_ for id_, booked in self.bookings.items() if not booked.is_add_on]

    @property
    def waiting(self):
        return [id_ for id_ in self.elective if id_ not in self.begun]

    def anywhere(self):
        first = max(at("08:00"), self.now.replace(minute=0) + 60 * MINUTE)
        return Place(self.random.choice(ROOMS), first + 30 * self.random.randrange(10) * MINUTE)

    def surgeon(self):
        return self.bookings[self.random.choice(self.elective)].surgeon

    # The steps.

    def answer(self):
        """Two people answer, each from a page that may be old."""
        person, surgeon = self.random.choice(("Pat", "Sam")), self.surgeon()
        action = self.random.choice(("agreed", "agreed", "refused", "unanswered"))
        outcome, _ = self.send(action, self.seen.get(person), surgeon=surgeon, name=person)
        self.seen[person] = self.draft.revision
        if outcome == "done" and action == "unanswered":
            self.told = {name: answer.answer for name, answer in self.answers.items() if name == surgeon} | {
                name: answer for name, answer in self.told.items() if name != surgeon
            }
        elif outcome == "done":
            self.told[surgeon] = action

    def edit(self):
        case, (room, start) = self.random.choice(self.elective), self.anywhere()
        action, fields = self.random.choice(
            [
                ("move", {"case": case, "room": room, "at": start.time()}),
                ("pin", {"case": case}),
                ("keep", {"surgeon": self.surgeon()}),
                ("decline", {"case": case}),
                ("choose", {"choice": self.random.randrange(3)}),
                *((action, {}) for action in ("undo", "undo", "redo", "start_again")),
            ]
        )
        self.send(action, **fields)

    def replan_and_accept(self):
        self.send("replan")
        if self.random.random() < 0.7 and self.send("accept", name="Pat")[0] == "done":
            self.did["accepted"] += 1

    def enter_a_move(self):
        moves = [(id_, to) for id_, to in self.published.advice.moves.items() if id_ in self.waiting]
        if self.acceptance and moves:
            self.rebook(*self.random.choice(moves))
            self.did["entered"] += 1
            self.run()

    def office_rebooks(self):
        if self.waiting:
            self.rebook(self.random.choice(self.waiting), self.anywhere())
            self.run()

    def add_on(self):
        id_ = self.random.choice(("u", "slot-held-")) + str(self.random.random())
        self.bookings[id_] = Booked(self.random.choice((self.surgeon(), "Elm")), 60, self.anywhere(), True)
        self.run()

    def cancel(self):
        if len(self.waiting) > 3:
            del self.bookings[self.random.choice(self.waiting)]
            self.run()

    def change_the_rota(self):
        self.open_rooms = tuple(sorted(self.random.sample(ROOMS, 3)))
        self.run()

    def let_time_pass(self):
        self.now = min(max(self.now, at("07:00")) + self.random.randrange(20, 150) * MINUTE, at("15:00"))
        for id_, booked in self.bookings.items():
            if booked.place.start <= self.now and id_ not in self.begun:
                self.begun[id_] = booked.place
                self.did["begun"] += 1
                if self.random.random() < 0.5:
                    self.bookings[id_] = replace(booked, actual_start=booked.place.start)
        if self.random.random() < 0.5:
            self.run()

    def step(self):
        weights = {
            **{
                self.answer: 6,
                self.edit: 4,
                self.replan_and_accept: 5,
                self.enter_a_move: 5,
                self.restart: 1,
            },
            **{self.office_rebooks: 1, self.add_on: 2, self.cancel: 1, self.change_the_rota: 0.3},
            self.let_time_pass: 1.5,
        }
        [step] = self.random.choices(list(weights), list(weights.values()))
        step()
        if self.open().changes:
            self.check()
            self.do(self.random.choice(("carry_over", "carry_over", "start_again")))
        self.check()

    # What must hold.

    def check(self):
        page, published = self.page(), self.published
        plans = [*published.choices.values(), *[page["now"].places] * (not page["problems"])]
        for plan in plans:
            self.check_no_move_clashes(plan)
        for plan in (*plans, page["now"].places):
            assert {id_: plan[id_] for id_ in self.begun} == self.begun, "a case that has begun has moved"
        self.check_each_difference_is_told(page)
        assert {name: answer.answer for name, answer in self.answers.items()} == self.told
        assert self.told.keys() & page["day"].lists.keys() <= {call.surgeon for call in page["calls"]}
        if not page["problems"] and not self.acceptance:
            self.check_a_proposal_alone(page)
        if published.is_current and published.plan and self.stored["day_plans"][0].first_move_at is not None:
            self.check_the_tables_agree()

    def check_no_move_clashes(self, plan):
        assert plan.keys() == self.bookings.keys()
        moved = {id_ for id_, booked in self.bookings.items() if plan[id_] != booked.place}
        assert all(plan[id_].start >= self.now and not self.bookings[id_].is_add_on for id_ in moved)
        assert all(plan[id_].room in (self.open_rooms or ROOMS) or self._was_in(id_, plan) for id_ in moved)
        for a, b in combinations(sorted(plan, key=lambda id_: plan[id_].start), 2):
            overlaps = plan[b].start < plan[a].start + self.bookings[a].minutes * MINUTE
            shares = plan[a].room == plan[b].room or self.bookings[a].surgeon == self.bookings[b].surgeon
            assert not (overlaps and shares and moved & {a, b}), f"{a} and {b} clash"

    def _was_in(self, id_, plan):
        return plan[id_].room == self.bookings[id_].place.room

    def check_each_difference_is_told(self, page):
        to_enter = {entry.case_id: entry.wanted for entry in page["entries"] if not entry.is_entered}
        for id_, case in self.acceptance.cases.items() if self.acceptance else ():
            if id_ not in self.bookings or self.bookings[id_].place != case.place:
                name = page["words"].title(id_)
                assert to_enter.get(id_) == case.place or any(name in line for line in page["since_accepted"])

    def check_a_proposal_alone(self, page):
        proposals, booked = page["now"].proposals, page["before"]
        if len(proposals) < 2 or self.open().changes:
            return
        kept, saved = self.random.choice(proposals), (self.draft, self.answers)
        for other in proposals:
            if other is not kept:
                self.do("decline", case=other.cases[0])
        alone = self.open().judged()
        self.draft, self.answers = saved
        assert (alone.problems, alone.savings) == ((), kept.worth)
        touched = {places[id_].room for id_ in kept.cases for places in (alone.places, alone.day.baseline)}
        assert {r.room: r.shift for r in alone.plan.rooms if r.room not in touched} == {
            r.room: r.shift for r in booked.rooms if r.room not in touched
        }
        self.did["alone"] += 1

    def check_the_tables_agree(self):
        published = self.published
        if not (published.is_recommended or self.acceptance):
            assert published.advice.savings == 0
            return
        stored, shown = self.stored["planned_cases"], published.advice
        assert {row.case_id: (row.new_room, row.new_start) for row in stored} == shown.places
        assert {row.new_room: row.shift_minutes for row in stored} == {
            r.room: r.shift for r in shown.plan.rooms
        }
        rooms = day_rows(published.day, plan_of(published.day, published.solution))["evaluated_rooms"]
        basis = "forecast" if self.options.plans_for_risk else "booked"
        signs = {("before", basis): 1, ("after", basis): -1}
        assert sum(signs.get(row[:2], 0) * row[7] for row in rooms) == pytest.approx(shown.savings)


@pytest.mark.parametrize("settings", BOTH)
def test_random_sequences(settings):
    did = Counter()
    for seed in range(DAYS):
        day = RandomDay(Random(f"{settings} {seed}"), BOTH[settings])
        for number in range(STEPS):
            try:
                day.step()
            except Exception as error:
                error.add_note(f"day {seed}, step {number}")
                raise
        did += day.did
    assert min(did[kind] for kind in ("accepted", "entered", "begun", "alone")) >= DAYS / 3, did
