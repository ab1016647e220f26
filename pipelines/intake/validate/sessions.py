"""A rota's sessions, and how they lie to each other: which overlap, and which are far from all the rest."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from functools import lru_cache
from itertools import chain
from typing import NamedTuple

from pipelines.intake.common.names import name_key
from pipelines.intake.read.rota import DAY_MINUTES
from pipelines.intake.read.rota.weeks import week_number
from pipelines.intake.values.recurrence import LAST_WEEK

# Every way in which weekdays fall in a month comes round well within this time.
_LONGEST_SEARCH = 3 * 365
# The staging models use the same number.
LONGEST_GAP_DAYS = 60
_LONG_WEEKS = 60


class Session(NamedTuple):
    """A row of the rota, which opens or closes a room. A single date is a period of one day.

    The end is counted from the same midnight as the start, so a night session's is past 24 hours.
    """

    source_line: int
    room: str
    weekdays: tuple[int, ...]
    weeks: tuple[int, ...]
    first_date: date
    last_date: date
    is_dated: bool
    start_minute: int
    end_minute: int
    owner: str | None
    is_closed: bool
    cycle_weeks: int = 1
    cycle_turns: tuple[int, ...] = (0,)  # what is left when `week_number` is divided by `cycle_weeks`

    def falls_on(self, day: date) -> bool:
        is_last = LAST_WEEK in self.weeks and (day + timedelta(7)).month != day.month
        return (
            day.isoweekday() in self.weekdays
            and (is_last or (day.day + 6) // 7 in self.weeks)
            and week_number(day.toordinal()) % self.cycle_weeks in self.cycle_turns
        )


class Timetable:
    """Sessions that do not overlap. They are filed by week, so that each meets only its few neighbours."""

    def __init__(self) -> None:
        self._filed: dict[tuple[str, bool], dict[int | None, list[Session]]] = defaultdict(dict)

    def add(self, session: Session) -> Session | None:
        """Returns the first session that it overlaps, and then leaves it out."""
        if session.is_closed:
            return None
        filed = self._filed[name_key(session.room), session.is_dated]
        first, last = session.first_date.toordinal(), session.last_date.toordinal()
        weeks = range(week_number(first - 1), week_number(last + 1) + 1)
        is_long = len(weeks) > _LONG_WEEKS
        near = filed.values() if is_long else (filed.get(week, ()) for week in (None, *weeks))
        if met := [other for other in set(chain(*near)) if _overlap(session, other)]:
            return min(met, key=lambda other: other.source_line)
        own: Iterable[int | None] = [None] if is_long else range(week_number(first), week_number(last) + 1)
        for week in own:
            filed.setdefault(week, []).append(session)
        return None


def strays(sessions: Mapping[int, Session]) -> dict[int, int]:
    """The rows on one or two dates that lie far from a rota of many more, with the days between."""
    runs: list[list[int]] = []
    ends: list[date] = []
    for row in sorted(sessions, key=lambda row: sessions[row].first_date):
        if (own := sessions[row]).is_closed:
            continue
        if not runs or (own.first_date - ends[-1]).days > LONGEST_GAP_DAYS:
            runs.append([])
            ends.append(own.last_date)
        runs[-1].append(row)
        ends[-1] = max(ends[-1], own.last_date)
    gaps = [(sessions[run[0]].first_date - end).days for run, end in zip(runs[1:], ends, strict=False)]

    def size(run: list[int]) -> int:
        return sum(1 if sessions[row].is_dated else 4 for row in run)

    most = max(map(size, runs), default=0)
    return {
        row: min(gaps[max(0, at - 1) : at + 1])
        for at, run in enumerate(runs)
        if all(sessions[row].is_dated for row in run)
        if len({sessions[row].first_date for row in run}) <= 2 and 2 * len(run) <= most
        for row in run
    }


def _overlap(one: Session, other: Session) -> bool:
    return _meet(one, other, 0) or _meet(one, other, 1) or _meet(other, one, 1)


def _meet(one: Session, other: Session, days_later: int) -> bool:
    """Whether `one` ever overlaps a session of `other` that starts so many days after it."""
    later = DAY_MINUTES * days_later
    if other.end_minute + later <= one.start_minute or one.end_minute <= other.start_minute + later:
        return False
    if not any((weekday + days_later - 1) % 7 + 1 in other.weekdays for weekday in one.weekdays):
        return False
    first = max(one.first_date.toordinal(), other.first_date.toordinal() - days_later)
    last = min(one.last_date.toordinal(), other.last_date.toordinal() - days_later, first + _LONGEST_SEARCH)
    return first <= last and _share_a_day(_pattern(one), _pattern(other), first, last, days_later)


def _pattern(session: Session) -> Session:
    """With nothing but what `falls_on` needs, so that the same question about another room is not redone."""
    return session._replace(source_line=0, room="", start_minute=0, end_minute=0, owner=None)


@lru_cache(maxsize=4096)
def _share_a_day(one: Session, other: Session, first: int, last: int, days_later: int) -> bool:
    days = map(date.fromordinal, range(first, last + 1))
    return any(one.falls_on(day) and other.falls_on(day + timedelta(days_later)) for day in days)
