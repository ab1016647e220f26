"""Says why a case has no place."""

from collections.abc import Sequence

from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Span
from solver_core import Case
from solver_core.interface import overtime_cap, stretches


def why_no_slot(open_times: Sequence[OpenTime], wanted: NewCase, *, in_staffed_time: bool = False) -> str:
    """The first obstacle that rules out every day."""
    days = [(open_time, open_time.wanted[wanted.id]) for open_time in open_times]
    if not days:
        return "the bookings cover no coming working day in this range"
    if all(absences := [wanted.absence_on(open_time.date) for open_time in open_times]):
        return ", and ".join(own.in_words for own in dict.fromkeys(absences) if own)
    if not (days := [(open_time, case) for open_time, case in days if open_time.rooms_for(case)]):
        return "no room that it may use is open"

    def windows(open_time: OpenTime, case: Case, room: str) -> list[Span]:
        if in_staffed_time:
            return open_time.staffed_windows(case, room)
        return [span for shift in open_time.shifts_for(room) for span in open_time.windows(case, room, shift)]

    def fits(open_time: OpenTime, case: Case, barred: list[Span]) -> bool:
        rooms = open_time.rooms_for(case)
        return any(
            any(open_time.starts(case, room, windows(open_time, case, room), barred)) for room in rooms
        )

    if all(case.minutes > _longest(open_time) for open_time, case in days):
        has_shifts = all(open_time.day.sessions is None for open_time, _ in days)
        return f"it is longer than {'the longest shift' if has_shifts else 'any room is open for'}"
    room = "staffed room" if in_staffed_time else "room"
    if not any(fits(open_time, case, []) for open_time, case in days):
        return f"no {room} that it may use has so much time left"
    if not any(fits(open_time, case, list(open_time.barred_by_surgeon(case))) for open_time, case in days):
        return f"whenever a {room} is free, the surgeon's other cases or hours are in the way"
    if not any(fits(open_time, case, open_time.barred(case)) for open_time, case in days):
        return f"whenever a {room} and the surgeon are free, its equipment or a recovery bed is not"
    return "every free place breaks a rule on the surgeon's list, such as its order or its spread"


def _longest(open_time: OpenTime) -> float:
    day = open_time.day
    if day.sessions is None:
        return max(day.shifts) + overtime_cap(day, open_time.options)
    hours = (stretch for room in open_time.rooms for stretch in stretches(day.sessions_of(room)))
    return max((until - since for since, until in hours), default=0)
