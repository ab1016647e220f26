"""The edits that pin or free something: the manager's requests, and the surgeons' answers."""

from dataclasses import replace
from datetime import time
from typing import Literal

from pipelines.planner.calls import last_told, list_of
from pipelines.planner.charts import room_names
from pipelines.planner.drafts import Step
from pipelines.planner.edits import Edit, RefusedError, check_known, moment_near
from pipelines.planner.published import Places, PublishedDay
from pipelines.planning.pins import Hours, Pins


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
        check_known(self.surgeon, day.inputs.day.lists(), "surgeon")
        if not self.on:
            pins = replace(step.pins, kept_surgeons=step.pins.kept_surgeons - {self.surgeon})
            return step.then(f"{self.surgeon} may be moved again.", pins=pins)
        booked = list_of(day, self.surgeon, day.booked)
        pins = replace(_without(step.pins, booked), kept_surgeons=step.pins.kept_surgeons | {self.surgeon})
        return step.then(f"Kept {self.surgeon} as booked.", places={**step.places, **booked}, pins=pins)


class GiveHours(Edit):
    """With neither time, it takes the hours away."""

    action: Literal["hours"]
    surgeon: str
    earliest: time | None = None
    latest: time | None = None

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.surgeon, day.inputs.day.lists(), "surgeon")
        others = {name: own for name, own in step.pins.hours.items() if name != self.surgeon}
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
    """A surgeon's answer on the phone. A refusal puts the list back, and pins it."""

    action: Literal["agreed", "refused", "unanswered"]
    surgeon: str

    def apply(self, day: PublishedDay, step: Step) -> Step:
        name = self.surgeon
        check_known(name, day.inputs.day.lists(), "surgeon")
        own = list_of(day, name, step.places)
        if self.action == "agreed":
            return step.then(
                f"{name} agreed.", agreed=step.agreed | {name: own}, refused=step.refused - {name}
            )
        if self.action == "unanswered":
            pins, agreed = step.pins, {other: told for other, told in step.agreed.items() if other != name}
            if name in step.refused:
                pins = replace(_without(pins, own), kept_surgeons=pins.kept_surgeons - {name})
            label = f"Cleared the answer of {name}."
            return step.then(label, pins=pins, agreed=agreed, refused=step.refused - {name})
        basis, told = last_told(day, step, name)
        if basis == "booked":
            step = Keep(action="keep", surgeon=name).apply(day, step)
            step = step.then("", agreed={other: to for other, to in step.agreed.items() if other != name})
        else:
            pins = replace(step.pins, cases={**step.pins.cases, **told})
            step = step.then("", places={**step.places, **told}, pins=pins)
        return step.then(f"{name} refused, so that list is pinned as {basis}.", refused=step.refused | {name})


def hours_in_words(hours: Hours) -> str:
    parts = zip(("from", "until"), hours, strict=True)
    return " ".join(f"{word} {moment:%H:%M}" for word, moment in parts if moment)


def _without(pins: Pins, cases: Places) -> Pins:
    return replace(pins, cases={id_: place for id_, place in pins.cases.items() if id_ not in cases})
