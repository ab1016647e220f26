"""Says why a case has no place."""

from collections.abc import Sequence

from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Span
from solver_core import Case


def why_no_slot(diaries: Sequence[OpenTime], wanted: NewCase, *, in_staffed_time: bool = False) -> str:
    """The first obstacle that rules out every day."""
    days = [(diary, diary.wanted[wanted.id]) for diary in diaries]
    if not days:
        return "the bookings cover no working day in this range"
    if not (days := [(diary, case) for diary, case in days if diary.rooms_for(case)]):
        return "no room that it may use is open"

    def last(diary: OpenTime, case: Case, room: str) -> int:
        if in_staffed_time:
            return diary.last_staffed_start(case, room)
        return max((diary.last_start(case, shift) for shift in diary.shifts_for(room)), default=-1)

    def fits(diary: OpenTime, case: Case, barred: list[Span]) -> bool:
        rooms = diary.rooms_for(case)
        return any(any(diary.starts(case, room, last(diary, case, room), barred)) for room in rooms)

    if all(diary.last_start(case, max(diary.day.shifts)) < 0 for diary, case in days):
        return "it is longer than the longest shift"
    room = "staffed room" if in_staffed_time else "room"
    if not any(fits(diary, case, []) for diary, case in days):
        return f"no {room} that it may use has so much time left"
    if not any(fits(diary, case, list(diary.barred_by_surgeon(case))) for diary, case in days):
        return f"whenever a {room} is free, the surgeon's other cases or hours are in the way"
    if not any(fits(diary, case, diary.barred(case)) for diary, case in days):
        return f"whenever a {room} and the surgeon are free, its equipment or a recovery bed is not"
    return "every free place breaks a rule on the surgeon's list, such as its order or its spread"
