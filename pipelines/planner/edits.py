"""An edit is the JSON that the page sends. These are what all edits share, and moving a case."""

from collections.abc import Collection
from dataclasses import replace
from datetime import datetime, time, timedelta
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from pipelines.days.record import DayRecord
from pipelines.days.requests import Place
from pipelines.decisions.submissions import RefusedError
from pipelines.planner.charts import grid_of, room_names
from pipelines.planner.worked_day import WorkedDay
from pipelines.wording.cases import WHY_FIXED, DayWords

DAY = timedelta(days=1)
MOST_MINUTES = 2 * 24 * 60


class Edit(BaseModel):
    name: Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)] = ""
    """Who is asking, where that is known."""

    def rests_on(self, day: DayRecord) -> Collection[str]:
        """The draft's marks that its sender must have seen. Others may have changed all else meanwhile."""
        return ("plan",)

    def apply(self, work: WorkedDay) -> str:
        """Returns what was done, in words. Raises RefusedError."""
        raise NotImplementedError


class Move(Edit):
    """To a room and a clock time, or by some minutes and rows of the chart. A pin moves with its case."""

    action: Literal["move"]
    case: str
    room: str | None = None
    at: time | None = None
    minutes: int = Field(0, ge=-MOST_MINUTES, le=MOST_MINUTES)
    rows: int = 0

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return marks_of_cases(day, [self.case], "list", "answer")

    def apply(self, work: WorkedDay) -> str:
        day, step, words = work.day, work.in_force, DayWords(work.day)
        check_movable(work, self.case)
        old, rooms = step.places[self.case], room_names(day, step)
        check_known(self.room or old.room, rooms, "room")
        row = min(max(rooms.index(self.room or old.room) + self.rows, 0), len(rooms) - 1)
        place = Place(rooms[row], day.moment(self._start(day, old)))
        if place == old:
            return "Nothing moved."
        requests = work.step.requests
        if self.case in requests.cases:
            requests = replace(requests, cases={**requests.cases, self.case: place})
        return work.add(
            f"Moved {words.name(self.case)} to {words.where(place)}.",
            places=step.places | {self.case: place},
            requests=requests,
            by_hand=step.by_hand | {self.case},
        )

    def _start(self, day: DayRecord, old: Place) -> int:
        """It snaps to the grid or the booked start. A typed time stands wherever the objective allows it."""
        was, grid = day.minute(old.start), grid_of(day)
        wanted = (was if self.at is None else day.minute(moment_near(day, self.at, old.start))) + self.minutes
        if wanted == was:
            return was
        if abs(wanted) > MOST_MINUTES:
            raise RefusedError("That is too far from the day.")
        booked = day.minute(day.current[self.case].start)
        if self.at is not None and (wanted == booked or not day.options.plans_for_risk):
            return wanted
        if self.at is None and booked != was and abs(wanted - booked) < grid / 2:
            return booked
        return round(wanted / grid) * grid


def marks_of_cases(day: DayRecord, ids: Collection[str], *kinds: str) -> list[str]:
    return [f"{kind} {day.cases[id_].surgeon}" for id_ in ids if id_ in day.cases for kind in kinds]


def check_movable(work: WorkedDay, case_id: str) -> None:
    day = work.day
    check_known(case_id, day.cases, "case")
    surgeon = day.cases[case_id].surgeon
    if case_id in day.fixed:
        raise RefusedError(WHY_FIXED[day.fixed[case_id]])
    if surgeon in work.answers and work.answers[surgeon].is_binding_refusal:
        raise RefusedError(f"{surgeon} has refused. To move that list, first clear the answer.")
    if case_id in day.staying(work.step.requests):
        raise RefusedError("You have asked for that case to stay as booked. First remove that request.")


def moment_near(day: DayRecord, at: time, near: datetime) -> datetime:
    """On the day itself, but for the small hours after a day that runs late."""
    moment = datetime.combine(day.date, time(at.hour, at.minute))
    is_after_midnight = moment < day.moment(-4 * 60) and abs(moment + DAY - near) < abs(moment - near)
    return moment + DAY if is_after_midnight else moment


def check_known(name: str, known: Collection[str], kind: str) -> None:
    if name not in known:
        raise RefusedError(f"This day has no {kind} {name}.")
