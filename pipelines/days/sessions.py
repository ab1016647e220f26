"""A day's sessions in the rota, and the solver's day that is staffed in them."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from solver_core import Day
from solver_core.interface import MAX_SESSIONS, Interval


class Session(NamedTuple):
    """In minutes from the day's start."""

    since: int
    until: int
    owner: str | None = None
    is_urgent: bool = False
    """Whether its room is one of `urgent_rooms`."""


Sessions = Mapping[str, tuple[Session, ...]]
"""Each room's, in order of time. A room with none is closed."""


def urgent_rooms(sessions: Sessions) -> set[str]:
    return {room for room, own in sessions.items() if own[0].is_urgent}


def session_at(sessions: Sessions | None, room: str, minute: int) -> Session | None:
    return next((own for own in (sessions or {}).get(room, ()) if own.since <= minute < own.until), None)


def in_sessions(day: Day, sessions: Sessions | None, rooms: Collection[str]) -> Day:
    """Staffed in the sessions of those rooms, and of the rooms that its cases are in."""
    if sessions is None:
        return day
    wanted = {*rooms, *(case.room for case in day.cases)}
    hours = {room: hours_of(own) for room, own in sorted(sessions.items()) if room in wanted}
    return replace(day, sessions=hours, always_paid=tuple(sorted(urgent_rooms(sessions) & hours.keys())))


def hours_of(sessions: Iterable[Session]) -> tuple[Interval, ...]:
    """The solver takes a few sessions a room. Beyond that, those with the least time between are joined."""
    hours = list(without_overlaps((own.since, own.until) for own in sessions))
    while len(hours) > MAX_SESSIONS:
        _, at = min((later[0] - earlier[1], at) for at, (earlier, later) in enumerate(pairwise(hours)))
        hours[at : at + 2] = [(hours[at][0], hours[at + 1][1])]
    return tuple(hours)


def without_overlaps(intervals: Iterable[Interval]) -> tuple[Interval, ...]:
    """Those that overlap become one. Those that only touch stay apart."""
    joined: list[Interval] = []
    for since, until in sorted(intervals):
        if joined and since < joined[-1][1]:
            joined[-1] = joined[-1][0], max(until, joined[-1][1])
        else:
            joined.append((since, until))
    return tuple(joined)
