"""The other use of freed time: more cases, for the owners whose work most often overflows."""

from collections import Counter

from pipelines.analysis.next_rota.history import History
from pipelines.analysis.next_rota.weekly_rota import main_worker

# An owner is short of time if a room runs over by so many minutes on this share of their days.
_LATE_MINUTES, _OFTEN = 30, 0.25


def typical_case_minutes(history: History) -> float | None:
    """The mean non-urgent booking, with its turnover."""
    minutes = [
        booking.minutes + day.rules.turnover
        for week in history.later
        for day in week
        for booking in day.bookings.values()
        if not booking.is_urgent
    ]
    return sum(minutes) / len(minutes) if minutes else None


def overflowing_owners(history: History) -> list[str]:
    """Most often first. A room's overtime counts for the owner of its last session."""
    days: Counter[str] = Counter()
    late: Counter[str] = Counter()
    for day in (day for week in history.later for day in week):
        overtime = day.under(history.rota).rooms_overtime
        for room, sessions in day.sessions(history.rota).items():
            cases = (one for one in day.bookings.values() if one.place.room == room and not one.is_urgent)
            if room not in history.protected and (owner := sessions[-1].owner or main_worker(cases)):
                days[owner] += 1
                late[owner] += overtime.get(room, 0) > _LATE_MINUTES
    often = [owner for owner in days if late[owner] >= max(2, _OFTEN * days[owner])]
    return sorted(often, key=lambda owner: (-late[owner], days[owner], owner))
