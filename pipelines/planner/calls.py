"""The call list: what to tell each surgeon whose cases move."""

from dataclasses import dataclass
from typing import Literal

from pipelines.planner.drafts import Step
from pipelines.planner.published import Places, PublishedDay
from pipelines.reports.formatting import natural_order

Answer = Literal["none", "agreed", "changed", "refused"]


@dataclass(frozen=True)
class Call:
    surgeon: str
    lines: list[str]
    answer: Answer
    """`changed` where the list has moved since the surgeon answered."""
    is_retimed: bool

    @property
    def is_open(self) -> bool:
        return self.answer in ("none", "changed")


def list_of(day: PublishedDay, surgeon: str, places: Places) -> Places:
    return {id_: places[id_] for id_, case in day.cases.items() if case.surgeon == surgeon and id_ in places}


def last_told(day: PublishedDay, step: Step, surgeon: str) -> tuple[str, Places]:
    """What the surgeon is being asked to change from, and its name. A refusal goes back to it."""
    booked, planned = list_of(day, surgeon, day.booked), list_of(day, surgeon, step.places)
    for name, places in (("agreed", step.agreed.get(surgeon, {})), ("accepted", day.accepted)):
        known = list_of(day, surgeon, places)
        if known and (told := {**booked, **known}) != planned:
            return name, told
    return "booked", booked


def call_list(day: PublishedDay, step: Step) -> list[Call]:
    """Surgeons whose times change come first."""
    calls = []
    for surgeon in day.inputs.day.lists():
        planned, (basis, told) = list_of(day, surgeon, step.places), last_told(day, step, surgeon)
        answer = _answer(step, surgeon, planned)
        if planned != told or answer != "none":
            in_order = sorted(planned, key=lambda id_: step.places[id_].start)
            lines = [
                f"{day.title(id_)} stays at {day.where(told[id_])}."
                if planned[id_] == told[id_]
                else f"{day.title(id_)} moves to {day.where(planned[id_])} ({basis}: {day.where(told[id_])})."
                for id_ in in_order
            ]
            calls.append(Call(surgeon, lines, answer, any(planned[i].start != told[i].start for i in told)))
    # An answer must not move a row from under the pointer, so a refusal keeps its place among the retimed.
    return sorted(calls, key=lambda c: (not c.is_retimed and c.answer != "refused", natural_order(c.surgeon)))


def _answer(step: Step, surgeon: str, planned: Places) -> Answer:
    if surgeon in step.refused and (
        surgeon in step.pins.kept_surgeons or all(step.pins.cases.get(i) == planned[i] for i in planned)
    ):
        return "refused"
    if surgeon in step.agreed:
        return "agreed" if step.agreed[surgeon] == planned else "changed"
    return "none"
