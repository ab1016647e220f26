"""The verifier's findings in a manager's words. The verifier alone decides what is broken."""

from dataclasses import dataclass

from pipelines.planner.drafts import Step
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import case_rule, day_rule, listed, sentence, surgeon_rule
from pipelines.planning.pricing import Figures
from pipelines.reports.formatting import count, duration
from solver_core import Day
from solver_core.interface import Violation, violations


@dataclass(frozen=True)
class Problem:
    text: str
    cases: tuple[str, ...]


def problems(day: PublishedDay, step: Step, plan: Figures) -> list[Problem]:
    pinned = day.pinned_day(step.pins, step.places)
    words = _Words(day, step, pinned)
    found = {sentence(words.of(own)): own.cases for own in violations(pinned, plan.rooms, day.inputs.options)}
    return [Problem(text, cases) for text, cases in found.items()]


class _Words:
    """A violation opens with its rule's key or with fixed words, and carries its cases."""

    def __init__(self, day: PublishedDay, step: Step, pinned: Day) -> None:
        self._day, self._step, self._pinned = day, step, pinned
        self._cases = {case.id: case for case in pinned.cases}

    def of(self, violation: Violation) -> str:
        if not violation.cases:
            return violation
        opening = violation.split(" ")[0]
        if opening.endswith(":"):
            return self._rule(opening[:-1], violation)
        first, last = (self._cases[violation.cases[end]] for end in (0, -1))
        if opening == "surgeon":
            return (
                f"{first.surgeon} is in two places at once: {self._day.label(first.id)} runs until "
                f"{self._day.clock(self._end(first.id))}, and {self._day.label(last.id)} "
                f"starts at {self._where(last.id)}"
            )
        if opening == "room":
            return self._crowding(last.id)
        if violation.endswith("before minute 0"):
            name = self._day.name(first.id)
            return f"{name} starts at {self._where(first.id)}, before the rooms open at {self._day.clock(0)}"
        if opening == "case":
            return (
                f"{self._day.name(first.id)} ends at {self._day.clock(self._end(first.id))}, later than "
                f"{self._step.places[first.id].room} can be staffed"
            )
        return (
            f"the list of {first.surgeon} is longer than any shift, so it needs a room to itself from "
            f"{self._day.clock(0)}, with no gaps"
        )

    def _crowding(self, id_: str) -> str:
        room, start = self._step.places[id_]
        earlier = [
            o for o, at in self._step.places.items() if o != id_ and at.room == room and at.start <= start
        ]
        before = max(earlier, key=lambda own: self._end(own) + self._pinned.turnover_after(self._cases[own]))
        end, turnover = self._end(before), self._pinned.turnover_after(self._cases[before])
        opening = f"{self._day.name(id_)} starts at {self._where(id_)}, but {self._day.name(before)}"
        if self._start(id_) < end:
            return f"{opening} is there until {self._day.clock(end)}"
        return (
            f"{opening} ends at {self._day.clock(end)} and the room needs {duration(turnover)} to turn over"
        )

    def _rule(self, key: str, violation: Violation) -> str:
        day, ids, case = self._day, violation.cases, self._cases[violation.cases[0]]
        room, detail = self._step.places[case.id].room, violation.removeprefix(f"{key}: ")
        if key == "rooms" and detail == f"{room} does not exist":
            state = "closed" if room in self._step.pins.closed_rooms else "not one of the hospital's rooms"
            return f"{room} is {state}, but holds {count(len(ids), 'case')}"
        if key == "grid":
            return f"{day.name(case.id)} must start as booked, or on the {day.grid}-minute marks"
        if rule := case_rule(day, self._pinned, key, case):
            return f"{rule}, but is at {self._where(case.id)}"
        if rule := surgeon_rule(day, self._pinned, key, case.surgeon):
            first, last = day.clock(min(map(self._start, ids))), day.clock(max(map(self._end, ids)))
            has_times = key not in ("keep_order", "one_room_per_surgeon")
            return f"{rule}, but works from {first} to {last}" if has_times else rule
        if key == "max_long_rooms":
            rooms = listed([self._step.places[id_].room for id_ in ids])
            return f"{day_rule(self._pinned, key)}, but the plan needs it in {rooms}"
        subjects = [
            name for name in case.equipment if detail.rpartition(" are in use")[0].endswith(f" of {name}")
        ]
        if rule := day_rule(self._pinned, key, next(iter(subjects), case.anaesthetist or "")):
            since = max(map(self._end if key == "recovery_beds" else self._start, ids))
            return f"{rule}, which is not enough at {day.clock(since)} for {listed(list(map(day.name, ids)))}"
        return detail

    def _start(self, id_: str) -> int:
        return self._day.minute(self._step.places[id_].start)

    def _end(self, id_: str) -> int:
        return self._start(id_) + self._cases[id_].minutes

    def _where(self, id_: str) -> str:
        return self._day.where(self._step.places[id_])
