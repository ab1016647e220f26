"""The edits that pin or free something: the manager's requests, and the surgeons' answers."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from typing import Literal, TypeVar

from pipelines.days.requests import Hours, Pins
from pipelines.planner.calls import answer_of, last_told, list_of, worth_of
from pipelines.planner.charts import room_names
from pipelines.planner.drafts import Offer, Step
from pipelines.planner.edits import Edit, RefusedError, check_known, moment_near
from pipelines.planner.problems import review
from pipelines.planner.published import Places, PublishedDay

Value = TypeVar("Value")


class Pin(Edit):
    """Pins a case where it is, or frees a pinned one."""

    action: Literal["pin"]
    case: str

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.case, day.cases, "case")
        cases, place = dict(step.pins.cases), step.places[self.case]
        if cases.pop(self.case, None):
            pins, by_hand = replace(step.pins, cases=cases), step.by_hand - {self.case}
            return step.then(f"Unpinned {day.name(self.case)}.", pins=pins, by_hand=by_hand)
        pins = replace(step.pins, cases=cases | {self.case: place})
        return step.then(f"Pinned {day.name(self.case)} at {day.where(place)}.", pins=pins)


class Keep(Edit):
    action: Literal["keep"]
    surgeon: str
    on: bool = True

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.surgeon, day.lists, "surgeon")
        if not self.on:
            pins = replace(step.pins, kept_surgeons=step.pins.kept_surgeons - {self.surgeon})
            return step.then(f"{self.surgeon} may be moved again.", pins=pins)
        booked = list_of(day, self.surgeon, day.booked)
        pins = replace(_without(step.pins, booked), kept_surgeons=step.pins.kept_surgeons | {self.surgeon})
        places, by_hand = {**step.places, **booked}, step.by_hand.difference(booked)
        return step.then(f"Kept {self.surgeon} as booked.", places=places, pins=pins, by_hand=by_hand)


class GiveHours(Edit):
    """With neither time, it takes the hours away."""

    action: Literal["hours"]
    surgeon: str
    earliest: time | None = None
    latest: time | None = None

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.surgeon, day.lists, "surgeon")
        others = _but(step.pins.hours, self.surgeon)
        if self.earliest is None and self.latest is None:
            if others == step.pins.hours:
                raise RefusedError("Give the time from which the surgeon can work, or until when, or both.")
            return step.then(f"Removed the hours of {self.surgeon}.", pins=replace(step.pins, hours=others))
        middle = day.moment(max(day.inputs.day.shifts) // 2)
        earliest, latest = (
            moment_near(day, at, middle) if at else None for at in (self.earliest, self.latest)
        )
        if earliest and latest and latest <= earliest:
            raise RefusedError("A surgeon's hours must end after they start.")
        hours = Hours(earliest, latest)
        pins = replace(step.pins, hours=others | {self.surgeon: hours})
        return step.then(f"{self.surgeon} works only {hours_in_words(hours)}.", pins=pins)


class Close(Edit):
    action: Literal["close"]
    room: str
    on: bool = True

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.room, room_names(day, step), "room")
        closed = step.pins.closed_rooms | {self.room} if self.on else step.pins.closed_rooms - {self.room}
        label = f"{'Closed' if self.on else 'Reopened'} {self.room}."
        return step.then(label, pins=replace(step.pins, closed_rooms=closed))


class Answer(Edit):
    """A surgeon's answer on the phone. A refusal puts the list back and pins it, until it is withdrawn."""

    action: Literal["agreed", "refused", "unanswered"]
    surgeon: str

    def apply(self, day: PublishedDay, step: Step) -> Step:
        name = self.surgeon
        check_known(name, day.lists, "surgeon")
        has_refused = answer_of(day, step, name) == "refused"
        if self.action == "refused":
            return step if has_refused else self._refuse(day, step)
        back = ""
        if has_refused:
            own, offer = list_of(day, name, step.places), step.offers.get(name)
            pins = replace(_without(step.pins, own), kept_surgeons=step.pins.kept_surgeons - {name})
            offered = list_of(day, name, offer.places if offer else {})
            step = step.then("", places={**step.places, **offered}, pins=pins)
            back = " The offer is back in the plan." if offered else ""
        step = step.then("", refused=step.refused - {name}, offers=_but(step.offers, name))
        if self.action == "agreed":
            agreed = step.agreed | {name: dict(list_of(day, name, step.places))}
            return step.then(f"{name} agreed.{back}", agreed=agreed)
        # Clearing a refusal leaves an earlier agreement standing.
        agreed = step.agreed if has_refused else _but(step.agreed, name)
        return step.then(f"Cleared the answer of {name}.{back}", agreed=agreed)

    def _refuse(self, day: PublishedDay, step: Step) -> Step:
        name, own = self.surgeon, list_of(day, self.surgeon, step.places)
        proposals = day.proposals(review(day, step).plan)
        offer = Offer(dict(own), sum(worth_of(p) for p in proposals if not own.keys().isdisjoint(p.cases)))
        basis, told = last_told(day, step, name)
        if basis == "booked":
            step = Keep(action="keep", surgeon=name).apply(day, step).then("", agreed=_but(step.agreed, name))
        else:
            pins = replace(step.pins, cases={**step.pins.cases, **told})
            step = step.then("", places={**step.places, **told}, pins=pins)
        label = f"{name} refused, so that list is pinned as {basis}."
        return step.then(label, refused=step.refused | {name}, offers=step.offers | {name: offer})


def _but(by_surgeon: Mapping[str, Value], surgeon: str) -> dict[str, Value]:
    return {name: own for name, own in by_surgeon.items() if name != surgeon}


def hours_in_words(hours: Hours) -> str:
    parts = zip(("from", "until"), hours, strict=True)
    return " ".join(f"{word} {moment:%H:%M}" for word, moment in parts if moment)


def _without(pins: Pins, cases: Places) -> Pins:
    return replace(pins, cases={id_: place for id_, place in pins.cases.items() if id_ not in cases})
