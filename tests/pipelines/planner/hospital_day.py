"""One day at a hospital, with its booking office and its planner, all in memory.

It stands in for the store: the records, the plans and every edit are the product's own.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from pipelines.days.add_ons import around_add_ons
from pipelines.days.bookings import CaseToPlan
from pipelines.days.building import Announced, planned_case
from pipelines.days.packing import packed, unpacked
from pipelines.days.record import Acceptance, AcceptedCase, Booking, DayRecord
from pipelines.days.requests import Place
from pipelines.days.sessions import Session
from pipelines.decisions.submissions import RefusedError, Submission, check_acceptable, verified
from pipelines.planner.drafts import Draft
from pipelines.planner.orders import Order, OvertakenError, carried_out
from pipelines.planner.pages import work_values
from pipelines.planner.replanning import draft_plan, take_solution
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import judge
from pipelines.solving.plan_rows import Origin, plan_rows
from pipelines.solving.published import PublishedDay
from pipelines.solving.solve_day import solve_day
from solver_core import Case, Day, Options
from tests.records import PRICES, at

DEFAULTS = {"options": Options(effort=0.05)}
AS_INIT_WRITES = {
    "options": Options(objective="expected_cost", effort=0.02),
    "tolerate_booked": True,
    "max_overtime": 60,
    "max_proposal_surgeons": 2,
}
BOTH = {"defaults": DEFAULTS, "init": AS_INIT_WRITES}
ROOMS = ("R1", "R2", "R3", "R4")


@dataclass(frozen=True)
class Booked:
    surgeon: str
    minutes: int
    place: Place
    is_add_on: bool = False
    actual_start: datetime | None = None


def place(room, clock):
    return Place(room, at(clock))


class HospitalDay:
    def __init__(self, options, shifts=(480,), rooms=ROOMS, **rules):
        self.options, self.shifts, self.rooms, self.rules = options, shifts, rooms, rules
        self.bookings, self.open_rooms, self.now = {}, None, at("12:00") - timedelta(2)
        self.acceptance, self.baseline, self.announced, self.mends = None, {}, set(), set()
        self.draft, self.answers, self.submissions, self.stored = None, {}, (), None

    def book(self, id_, surgeon, minutes, room, clock, is_add_on=False):
        self.bookings[id_] = Booked(surgeon, minutes, place(room, clock), is_add_on)
        return self

    def rebook(self, id_, to):
        self.bookings[id_] = replace(self.bookings[id_], place=to)

    def record(self):
        announced = self.acceptance and Announced(
            self.acceptance, self.announced | self.mends, self.mends, {}
        )
        planned, day = (
            {},
            DayRecord(
                hospital="main",
                day_start=at("08:00"),
                rules=None,
                options=self.options,
                prices=PRICES,
                cases={},
            ),
        )
        for id_, booked in self.bookings.items():
            room, start = booked.place if booked.is_add_on else self.baseline.get(id_, booked.place)
            case = CaseToPlan(
                id_, booked.surgeon, room, None, start, booked.minutes, is_add_on=booked.is_add_on
            )
            planned[id_] = planned_case(case, booked.place, announced)
        log_sd = 0.1 * self.options.plans_for_risk
        cases = tuple(
            Case(c.id, c.surgeon, c.minutes, day.minute(c.baseline.start), c.baseline.room, log_sd=log_sd)
            for c in planned.values()
        )
        rules = Day("d", self.shifts, cases, **self.rules)
        add_ons = [id_ for id_, booked in self.bookings.items() if booked.is_add_on]
        day = replace(
            day,
            rules=around_add_ons(rules, add_ons, self.rooms) if add_ons else rules,
            cases=planned,
            bookings={
                id_: Booking(id_, b.surgeon, b.minutes, b.place, b.is_add_on, actual_start=b.actual_start)
                for id_, b in self.bookings.items()
            },
            real_rooms=self.open_rooms or self.rooms,
            sessions=self.open_rooms and dict.fromkeys(self.open_rooms, (Session(0, 480),)),
            acceptance=self.acceptance,
        )
        return unpacked(packed(day.at(self.now)))

    def run(self):
        """Plans and publishes the day. `stored` then has the rows that a run would store."""
        day = self.record()
        solution = solve_day(day)
        self.stored = plan_rows(day, solution, Origin("", "", "", ""), 0)
        self.mends |= {(id_, Place(*to)) for _, id_, *to in self.stored["mended_places"]}
        is_recommended = bool(solution.places) and judge(day, solution.places).comparison.is_recommended
        self.published = PublishedDay(day, solution, is_recommended, True, self.submissions)
        return self

    def open(self):
        self.published = self.published.at(self.now)
        work = WorkedDay.opened(self.published, self.draft, self.answers)
        self.draft = work.draft
        return work

    def page(self):
        return work_values(self.open())

    @property
    def shown(self):
        return self.open().in_force.places

    def restart(self):
        self.draft = Draft.model_validate_json(self.open().draft.model_dump_json())

    def send(self, action, seen=None, **fields):
        """Returns the outcome and the message. `seen` is the revision of the sender's page."""
        work = self.open()
        order = Order(revision=str(seen or work.draft.revision), edit={"action": action, **fields})
        try:
            work, done = carried_out(
                work, order, {"replan": self._replan, "accept": self._accept}.get(action)
            )
        except (OvertakenError, RefusedError) as error:
            return "overtaken" if isinstance(error, OvertakenError) else "refused", str(error)
        self.draft, self.answers = work.draft, work.answers
        if action == "accept":
            self.run()
        return "done", done

    def do(self, action, seen=None, **fields):
        outcome, message = self.send(action, seen, **fields)
        assert outcome == "done", message
        return message

    def _replan(self, work):
        start = draft_plan(work)
        return take_solution(work, start, solve_day(work.day, start))

    def _accept(self, work):
        shown, last = work.judged(), self.acceptance
        check_acceptable(shown)
        sent = Submission(
            **{
                "hospital": "main",
                "surgery_date": work.day.date,
                "by": "Pat",
                "at": self.now,
                "replaces": None,
            },
            **{"rooms": shown.plan.rooms, "requests": shown.requests, "digest": work.day.digest},
        )
        plan = verified(self.record(), sent)
        day = plan.day
        self.acceptance = Acceptance(
            number=last.number + 1 if last else 1,
            by="Pat",
            at=self.now,
            first_at=last.first_at if last else self.now,
            cases={i: AcceptedCase(c.surgeon, c.minutes, plan.places[i]) for i, c in day.cases.items()},
            first_cases=last.first_cases if last else frozenset(day.cases),
            requests=plan.requests,
        )
        self.baseline, self.announced = (
            dict(day.baseline),
            self.announced | self.mends | set(plan.places.items()),
        )
        self.mends, self.submissions = set(), (*self.submissions, sent.id)
        work.draft.sent = {sent.id: work.in_force}
        return "Accepted by Pat."
