"""Keeps a day's plan out of the rooms that the rota closes."""

from collections.abc import Collection
from dataclasses import replace

from solver_core import Case, Day
from solver_core.interface import known_rooms


def in_open_rooms(
    day: Day, usable: Collection[str], opened: Collection[str], urgent: Collection[str], *, may_stay: bool
) -> Day:
    """A case booked in a closed room must leave it, unless it has nowhere to go or `may_stay`.

    No other case may join it there. An `urgent` room is closed too, but a case may always stay in it.
    """
    closed = {*known_rooms(replace(day, rooms=None)), *(day.rooms or ())}.difference(opened)

    def allowed(case: Case) -> list[str]:
        return [room for room in (usable if case.rooms is None else case.rooms) if room not in closed]

    def stays(case: Case) -> bool:
        return case.room in closed and (may_stay or case.locked or case.room in urgent or not allowed(case))

    kept = sorted({case.room or "" for case in day.cases if stays(case)})

    def bound(case: Case) -> Case:
        if case.usual_rooms is not None:
            case = replace(case, usual_rooms=tuple(room for room in case.usual_rooms if room not in closed))
        if case.rooms is None and (case.locked or not kept):
            return case
        own = [case.room or ""] * (stays(case) and (case.rooms is None or case.room in case.rooms))
        return replace(case, rooms=tuple(sorted(allowed(case) + own)))

    bound_day = replace(day, cases=tuple(map(bound, day.cases)))
    # A list of rooms slows the search, and a day that names no closed room is kept to its real ones later.
    if day.rooms is None and all(case.room not in closed for case in day.cases):
        return bound_day
    named = day.rooms or [*usable, *(room for case in bound_day.cases for room in case.rooms or ())]
    locked = (case.room or "" for case in day.cases if case.locked and day.rooms is None)
    return replace(bound_day, rooms=tuple(sorted({*named, *locked}.difference(closed).union(kept))))
