"""An edit is the JSON that the page sends, and makes a draft's next step. These edits move cases."""

from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Literal

from pydantic import BaseModel, Field

from pipelines.common.errors import OrschedError
from pipelines.days.requests import Place
from pipelines.decisions.reserved_slots import is_hold
from pipelines.planner.charts import room_names
from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay

DAY = timedelta(days=1)
MOST_MINUTES = 2 * 24 * 60


class RefusedError(OrschedError):
    """The edit makes no sense for this day. The message is for the manager."""


class Edit(BaseModel):
    def apply(self, day: PublishedDay, step: Step) -> Step:
        raise NotImplementedError


class Move(Edit):
    """To a room and a clock time, or by some minutes and rows of the chart. A pin moves with its case."""

    action: Literal["move"]
    case: str
    room: str | None = None
    at: time | None = None
    minutes: int = Field(0, ge=-MOST_MINUTES, le=MOST_MINUTES)
    rows: int = 0

    def apply(self, day: PublishedDay, step: Step) -> Step:
        check_known(self.case, day.cases, "case")
        if is_hold(self.case):
            raise RefusedError(
                "A held slot stays where it is. Release it under Find a slot, and hold another."
            )
        if self.case in day.inputs.held:
            raise RefusedError("An add-on stays where it is booked. Move it in the booking system.")
        old, rooms = step.places[self.case], room_names(day, step)
        check_known(self.room or old.room, rooms, "room")
        row = min(max(rooms.index(self.room or old.room) + self.rows, 0), len(rooms) - 1)
        place = Place(rooms[row], day.moment(self._start(day, old)))
        if place == old:
            return step
        pins = step.pins
        if self.case in pins.cases:
            pins = replace(pins, cases={**pins.cases, self.case: place})
        label = f"Moved {day.name(self.case)} to {day.where(place)}."
        places = step.places | {self.case: place}
        return step.then(label, places=places, pins=pins, by_hand=step.by_hand | {self.case})

    def _start(self, day: PublishedDay, old: Place) -> int:
        """It snaps to the grid or the booked start. A typed time stands wherever the objective allows it."""
        was = day.minute(old.start)
        wanted = (was if self.at is None else day.minute(moment_near(day, self.at, old.start))) + self.minutes
        if wanted == was:
            return was
        if abs(wanted) > MOST_MINUTES:
            raise RefusedError("That is too far from the day.")
        booked = day.cases[self.case].start or 0
        if self.at is not None and (wanted == booked or not day.inputs.options.plans_for_risk):
            return wanted
        if self.at is None and booked != was and abs(wanted - booked) < day.grid / 2:
            return booked
        return round(wanted / day.grid) * day.grid


def moment_near(day: PublishedDay, at: time, near: datetime) -> datetime:
    """On the day itself, but for the small hours after a day that runs late."""
    moment = datetime.combine(day.date, time(at.hour, at.minute))
    is_after_midnight = moment < day.moment(-4 * 60) and abs(moment + DAY - near) < abs(moment - near)
    return moment + DAY if is_after_midnight else moment


def check_known(name: str, known: dict | list, kind: str) -> None:
    if name not in known:
        raise RefusedError(f"This day has no {kind} {name}.")
