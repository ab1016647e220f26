"""The changes that the earlier weeks suggest for one weekday. Only a replay says whether any is good."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from pipelines.analysis.next_rota.replay import PastDay
from pipelines.analysis.next_rota.weekly_rota import Rota, clipped, in_some_weeks, main_worker
from pipelines.intake.validate.sessions import Session
from solver_core.interface import HALF_DAY_MINUTES, Rates

DROP, SHORTEN, LENGTHEN, SHARE = "drop", "shorten", "lengthen", "share"
STEP_MINUTES = 30
LEAST_CUT_MINUTES = 60
_LONGEST_DAY_MINUTES = 720
_MOST_USE_TO_DROP = 0.6
_HOSTS_TRIED = 3


class Change(NamedTuple):
    kind: str
    old: tuple[Session, ...]
    new: tuple[Session, ...]
    since: int = 0
    """In a shared room, the standing start of the second list."""

    @property
    def weekday(self) -> int:
        return self.old[0].weekdays[0]

    @property
    def rooms(self) -> list[str]:
        """For a shared room, the one that closes comes first."""
        return list(dict.fromkeys(row.room for row in self.old))


class _Room(NamedTuple):
    """A room's rows on the weekday, and its lists on the days that it followed them."""

    rows: tuple[Session, ...]
    days: list[PastDay]
    firsts: list[int]
    lasts: list[int]
    lengths: list[int]

    @property
    def start(self) -> int:
        return min(row.start_minute for row in self.rows)

    @property
    def end(self) -> int:
        return max(row.end_minute for row in self.rows)


def candidates(
    rota: Rota, days: Sequence[PastDay], protected: Collection[str], rates: Rates, overrun_share: float
) -> Iterator[Change]:
    """`days` are all of one weekday."""
    rows = defaultdict(list)
    for row in sorted(rota.weekly, key=lambda row: (row.room, row.start_minute)):
        if row.weekdays == (days[0].date.isoweekday(),) and row.room not in protected:
            rows[row.room].append(row)
    rooms = []
    for name, own in rows.items():
        held = [day for day in days if name not in day.off_pattern and any(r.falls_on(day.date) for r in own)]
        lists = [day.lists[name] for day in held if name in day.lists]
        rooms.append(_Room(tuple(own), held, *([own[at] for own in lists] for at in range(3))))
    # Half the limit is kept in hand, as later weeks will differ.
    safe = 1 - overrun_share / 2
    for room in rooms:
        yield from _drops(room)
        yield from dict.fromkeys(_other_hours(room, safe, rates))
    shares: dict[object, list[tuple[tuple, Change]]] = defaultdict(list)
    for guest, host in permutations([room for room in rooms if 2 * len(room.lasts) > len(room.days)], 2):
        shares[guest.rows].extend(_shares(guest, host, safe))
    for hosts in shares.values():
        yield from (change for _, change in sorted(hosts, key=lambda ranked: ranked[0])[:_HOSTS_TRIED])


def _drops(room: _Room) -> Iterator[Change]:
    for old in dict.fromkeys([room.rows, *((row,) for row in room.rows)]):
        days = [day for day in room.days if any(row.falls_on(day.date) for row in old)]
        start, end = min(row.start_minute for row in old), max(row.end_minute for row in old)
        shares = {day.date: day.work_in(old[0].room, start, end) / (end - start) for day in days}
        if sum(shares.values()) <= _MOST_USE_TO_DROP * len(shares):
            yield Change(DROP, old, ())
        # A neighbouring session's overrun is no use of this one.
        used = [day for day, share in shares.items() if share > 0.1]
        if len({(row.weeks, row.cycle_weeks, row.cycle_turns) for row in old}) == 1:
            for kept in in_some_weeks(old[0], used, list(shares)):
                weeks = {name: getattr(kept, name) for name in ("weeks", "cycle_weeks", "cycle_turns")}
                yield Change(DROP, old, tuple(row._replace(**weeks) for row in old))


def _other_hours(room: _Room, safe: float, rates: Rates) -> Iterator[Change]:
    if not room.lasts:
        return
    last_start, first_end = max(r.start_minute for r in room.rows), min(r.end_minute for r in room.rows)
    for share in (safe, 1):
        start = min(-_up(-_quantile(room.firsts, 1 - share)), first_end - LEAST_CUT_MINUTES)
        start = start if start - room.start >= LEAST_CUT_MINUTES else room.start
        end = max(_up(_quantile(room.lasts, share)), last_start + LEAST_CUT_MINUTES, start + HALF_DAY_MINUTES)
        end = end if room.end - end >= LEAST_CUT_MINUTES else room.end
        start = max(room.start, min(start, end - HALF_DAY_MINUTES))
        if start - room.start + room.end - end >= LEAST_CUT_MINUTES:
            yield Change(SHORTEN, room.rows, tuple(clipped(room.rows, start, end)))
    # One more minute pays while the chance of overtime in it is above the ratio of the two rates.
    idle = [room.start] * (len(room.days) - len(room.lasts))
    best = _quantile(room.lasts + idle, 1 - rates.staffed_minute / rates.overtime_minute)
    if (end := min(-_up(-best), room.start + _LONGEST_DAY_MINUTES, 1440)) - room.end >= STEP_MINUTES:
        yield Change(LENGTHEN, room.rows, _ending_at(room.rows, end))


def _shares(guest: _Room, host: _Room, safe: float) -> Iterator[tuple[tuple[int, bool, int], Change]]:
    """With keys that put first the shortest day, and then a host of the same service."""
    if len({(row.weeks, row.cycle_weeks, row.cycle_turns) for row in guest.rows + host.rows}) > 1:
        return
    day = host.days[0]
    since = max(_up(_quantile(host.lasts, 0.5) + day.turnover), host.start + STEP_MINUTES)
    ends = [
        max(since, on.lists.get(host.rows[0].room, (0, 0))[1] + on.turnover) + on.lists[guest.rows[0].room][2]
        for on in guest.days
        if guest.rows[0].room in on.lists
    ]
    end = max(_up(_quantile(ends, safe)), since + LEAST_CUT_MINUTES, host.start + HALF_DAY_MINUTES)
    end = host.end if 0 <= host.end - end < LEAST_CUT_MINUTES else end
    longest = max(host.end - host.start, *day.rules.shifts) + LEAST_CUT_MINUTES
    if end - host.start > longest or end > max(1440, host.end) or end - host.end >= guest.end - guest.start:
        return
    rows = clipped(_ending_at(host.rows, max(end, host.end)), host.start, end)
    owner = next((row.owner for row in guest.rows if row.owner), None) or worker_in(guest.rows, guest.days)
    second = [row._replace(owner=owner) for row in clipped(rows, since, end)]
    services = [
        {one.service for on in own.days for one in on.bookings.values() if one.place.room == own.rows[0].room}
        for own in (guest, host)
    ]
    if second:
        change = Change(
            SHARE,
            guest.rows + host.rows,
            (*clipped(rows, host.start, since), *second),
            second[0].start_minute,
        )
        yield (max(end - host.end, 0), services[0].isdisjoint(services[1]), end), change


def worker_in(rows: Sequence[Session], days: Sequence[PastDay]) -> str | None:
    return main_worker(
        booking
        for day in days
        for booking in day.bookings.values()
        if not booking.is_urgent and booking.place.room == rows[0].room
        if any(row.start_minute <= day.clock + day.booked[booking.id][1] < row.end_minute for row in rows)
    )


def _ending_at(rows: Sequence[Session], end: int) -> tuple[Session, ...]:
    last = max(row.end_minute for row in rows)
    return tuple(row._replace(end_minute=end) if row.end_minute == last else row for row in rows)


def _quantile(values: Sequence[int], share: float) -> int:
    return sorted(values)[max(0, math.ceil(share * len(values)) - 1)]


def _up(minute: int) -> int:
    return STEP_MINUTES * math.ceil(minute / STEP_MINUTES)
