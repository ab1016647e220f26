"""The edits that make or remove a request. Each says what it sets, so sending it twice does no harm."""

from collections.abc import Collection
from dataclasses import replace
from datetime import time
from typing import Literal

from pipelines.days.record import DayRecord
from pipelines.days.requests import Hours
from pipelines.decisions.answers import without_list
from pipelines.decisions.submissions import RefusedError
from pipelines.planner.charts import room_names
from pipelines.planner.drafts import Declined
from pipelines.planner.edits import Edit, check_known, check_movable, marks_of_cases, moment_near
from pipelines.planner.worked_day import WorkedDay
from pipelines.wording.cases import DayWords, hours_in_words
from pipelines.wording.proposals import gain_in_words


class Pin(Edit):
    action: Literal["pin"]
    case: str
    on: bool | None = None
    """Left out, it is the opposite of what its sender saw."""

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return marks_of_cases(day, [self.case], "list", "pins")

    def apply(self, work: WorkedDay) -> str:
        check_known(self.case, work.day.cases, "case")
        step, words, place = work.step, DayWords(work.day), work.in_force.places[self.case]
        pins, is_pinned = dict(step.requests.cases), self.case in step.requests.cases
        if self.on == is_pinned:
            return f"{words.subject(self.case)} is {'already' if is_pinned else 'not'} pinned."
        if pins.pop(self.case, None):
            requests, by_hand = replace(step.requests, cases=pins), step.by_hand - {self.case}
            return work.add(f"Unpinned {words.name(self.case)}.", requests=requests, by_hand=by_hand)
        check_movable(work, self.case)
        requests = replace(step.requests, cases=pins | {self.case: place})
        return work.add(f"Pinned {words.name(self.case)} at {words.where(place)}.", requests=requests)


class Keep(Edit):
    """Keeps a list where the bookings have it now."""

    action: Literal["keep"]
    surgeon: str
    on: bool = True

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return (f"answer {self.surgeon}",)

    def apply(self, work: WorkedDay) -> str:
        day, step, name = work.day, work.step, self.surgeon
        check_known(name, day.lists, "surgeon")
        label = f"Kept {name} as booked." if self.on else f"{name} may be moved again."
        if self.on == (name in work.in_force.requests.kept_surgeons):
            return label
        if not self.on:
            kept = step.requests.kept_surgeons - {name}
            work.add(label, requests=replace(step.requests, kept_surgeons=kept))
            if name in work.answers and work.answers[name].is_binding_refusal:
                work.answers = {**work.answers, name: work.answers[name].model_copy(update={"binds": False})}
            return label
        kept = step.requests.kept_surgeons | {name}
        requests = replace(without_list(day, step.requests, name), kept_surgeons=kept)
        return work.add(label, requests=requests, by_hand=step.by_hand.difference(day.lists[name]))


class GiveHours(Edit):
    """A time that is left out stays as it was. With neither, it takes the hours away."""

    action: Literal["hours"]
    surgeon: str
    earliest: time | None = None
    latest: time | None = None

    def rests_on(self, day: DayRecord) -> Collection[str]:
        given = [end for end in Hours._fields if getattr(self, end) is not None]
        return [f"{end} {self.surgeon}" for end in given or Hours._fields]

    def apply(self, work: WorkedDay) -> str:
        day, requests, name = work.day, work.step.requests, self.surgeon
        check_known(name, day.lists, "surgeon")
        others = {surgeon: hours for surgeon, hours in requests.hours.items() if surgeon != name}
        if self.earliest is None and self.latest is None:
            if name not in requests.hours:
                raise RefusedError("Give the time from which the surgeon can work, or until when, or both.")
            return work.add(f"Removed the hours of {name}.", requests=replace(requests, hours=others))
        middle, old = day.moment(max(day.rules.shifts) // 2), requests.hours.get(name, Hours(None, None))
        given = zip((self.earliest, self.latest), old, strict=True)
        hours = Hours(*(was if at is None else moment_near(day, at, middle) for at, was in given))
        if hours.earliest and hours.latest and hours.latest <= hours.earliest:
            raise RefusedError("A surgeon's hours must end after they start.")
        label = f"{name} works only {hours_in_words(hours)}."
        if hours == old:
            return label
        return work.add(label, requests=replace(requests, hours=others | {name: hours}))


class Close(Edit):
    action: Literal["close"]
    room: str
    on: bool = True

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return ()

    def apply(self, work: WorkedDay) -> str:
        requests, label = work.step.requests, f"{'Closed' if self.on else 'Reopened'} {self.room}."
        check_known(self.room, room_names(work.day, work.in_force), "room")
        if self.on == (self.room in requests.closed_rooms):
            return label
        return work.add(label, requests=replace(requests, closed_rooms=requests.closed_rooms ^ {self.room}))


class Decline(Edit):
    """Turns down the whole proposal that moves a case. Its cases stay as booked, and it is no refusal."""

    action: Literal["decline"]
    case: str
    on: bool = True

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return marks_of_cases(day, [self.case], "list", "answer")

    def apply(self, work: WorkedDay) -> str:
        check_known(self.case, work.day.cases, "case")
        if self.on == (self.case in work.step.requests.kept_cases):
            return "That proposal is already declined." if self.on else "That proposal is not declined."
        return self._decline(work) if self.on else self._restore(work)

    def _decline(self, work: WorkedDay) -> str:
        day, step, plan = work.day, work.step, work.judged()
        proposal = next((proposal for proposal in plan.proposals if self.case in proposal.cases), None)
        offered = {id_: plan.moves[id_] for id_ in (proposal.cases if proposal else ()) if id_ in plan.moves}
        if proposal is None or not offered:
            raise RefusedError("No proposal has a move of that case still to make.")
        heading = gain_in_words(proposal, day.prices.currency)
        pins = {id_: place for id_, place in step.requests.cases.items() if id_ not in offered}
        kept = step.requests.kept_cases | {*offered, self.case}
        return work.add(
            f"Declined: {heading}",
            requests=replace(step.requests, cases=pins, kept_cases=kept),
            by_hand=step.by_hand.difference(offered),
            declined=(*step.declined, Declined(heading, {self.case: plan.places[self.case], **offered})),
        )

    def _restore(self, work: WorkedDay) -> str:
        step = work.step
        offered = next((declined.places for declined in step.declined if self.case in declined.places), {})
        kept = step.requests.kept_cases - {*offered, self.case}
        return work.add(
            "The proposal is back in the plan."
            if offered
            else f"{DayWords(work.day).subject(self.case)} may move.",
            places=work.in_force.places | {id_: at for id_, at in offered.items() if id_ in work.day.cases},
            requests=replace(step.requests, kept_cases=kept),
            declined=tuple(declined for declined in step.declined if self.case not in declined.places),
        )
