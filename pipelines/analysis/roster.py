"""Chooses the fixed numbers of rooms that cost least over some days. docs/roster.md gives the method."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver_core.interface import Rates

Rooms = Sequence[tuple[float, float]] | NDArray[np.float64]
"""For each room with work, its overtime on the short shift and on the long one."""

# Daytime urgent work beyond this share of a shift, on average, needs a room and cannot be left to overtime.
MOST_URGENT_OVERFLOW = 0.5


class Prices(NamedTuple):
    short_shift: int
    long_shift: int
    rates: Rates

    def minutes_of(self, short_rooms: Any, long_rooms: Any, urgent_rooms: int) -> Any:
        """The rostered minutes. The numbers of rooms may be arrays."""
        return (short_rooms + urgent_rooms) * self.short_shift + long_rooms * self.long_shift


class Roster(NamedTuple):
    short_rooms: int
    long_rooms: int
    urgent_rooms: int
    urgent_in_place: bool = False
    """Whether urgent cases stay in their booked rooms, on the days that run as booked."""


@dataclass(frozen=True)
class Demand:
    rooms: Rooms
    rooms_with_urgent: Rooms | None = None
    """None on a rescheduled day, which leaves no gaps for urgent cases."""
    urgent_minutes: Sequence[float] = ()
    """The work that the first urgent room would take, then the second, and so on."""
    out_of_hours_minutes: float = 0
    """Urgent work that fits no shift."""

    def under(self, urgent_rooms: int, in_place: bool) -> tuple[Rooms, float, float]:
        """The rooms to staff, and the urgent minutes left over in the daytime and out of hours."""
        if in_place and self.rooms_with_urgent is not None:
            return self.rooms_with_urgent, 0, 0
        return self.rooms, sum(self.urgent_minutes[urgent_rooms:]), self.out_of_hours_minutes


def overflow_rates(staffed_minute: float, overtime_minute: float) -> Rates:
    """Were overflow cheaper than a shift, it would pay to roster nobody."""
    return Rates(staffed_minute, max(overtime_minute, staffed_minute))


def extra_room_minutes(shift: int, overtime: Any) -> Any:
    """Work with no rostered room is paid as overtime for a whole shift, and for any time beyond it."""
    return shift + overtime


def room_overflow(
    days: Sequence[Rooms], short: ArrayLike, long: ArrayLike, prices: Prices
) -> NDArray[np.float64]:
    """The least minutes paid as overtime with so many short and long rooms, with a row for each day.

    The numbers of rooms may be arrays: a row of rosters for all the days, or a column with one for each.

    The more that a room's work gains from a long shift, the more a long room saves on it and the less a
    short one does, so one sort finds the best match.
    """
    sizes = np.array([[len(rooms)] for rooms in days])
    pairs = np.concatenate([rooms for rooms in days if len(rooms)] or [np.empty((0, 2))], dtype=float)
    day_of_room = np.repeat(np.arange(len(days)), sizes[:, 0])
    on_short, on_long = pairs[np.lexsort((pairs[:, 0], pairs[:, 1] - pairs[:, 0], day_of_room))].T
    extra = np.minimum(
        extra_room_minutes(prices.short_shift, on_short), extra_room_minutes(prices.long_shift, on_long)
    )
    minutes = np.zeros((3, len(days), sizes.max() + 1))
    minutes[:, :, 1:][:, np.arange(sizes.max()) < sizes] = on_short, on_long, extra
    shorts, longs, extras = minutes.cumsum(axis=2)
    day, first_extra = np.arange(len(days))[:, None], np.minimum(long, sizes)
    first_short = np.maximum(first_extra, sizes - np.asarray(short))
    in_extra_rooms = extras[day, first_short] - extras[day, first_extra]
    return np.asarray(
        longs[day, first_extra] + in_extra_rooms + (shorts[day, sizes] - shorts[day, first_short])
    )


def overflows(days: Sequence[Demand], rosters: Sequence[Roster], prices: Prices) -> list[tuple[float, int]]:
    """Each day's minutes paid as overtime under its own roster, and the rooms that it needs beyond that."""
    work = [day.under(own.urgent_rooms, own.urgent_in_place) for day, own in zip(days, rosters, strict=True)]
    short, long = np.array([own[:2] for own in rosters]).T[:, :, None]
    of_rooms = room_overflow([rooms for rooms, _, _ in work], short, long, prices)[:, 0].tolist()
    return [
        (minutes + daytime + out_of_hours, max(0, len(rooms) - own.short_rooms - own.long_rooms))
        for minutes, (rooms, daytime, out_of_hours), own in zip(of_rooms, work, rosters, strict=True)
    ]


def cheapest_rosters(days: Sequence[Demand], prices: Prices, counts: Sequence[int]) -> list[Roster]:
    """For each count, the best roster for so many of the first days. Of equals, it has the least overflow."""

    def means(daily: ArrayLike) -> NDArray[np.float64]:
        sums = np.cumsum(daily, axis=0)
        return np.array([sums[count - 1] / count for count in counts])

    most_urgent = max(len(day.urgent_minutes) for day in days)
    has_urgent = any(day.urgent_minutes or day.out_of_hours_minutes for day in days)
    candidates: list[list[tuple[float, float, int, Roster]]] = [[] for _ in counts]
    for in_place in (False, True) if has_urgent else (False,):
        rooms = [day.under(0, in_place)[0] for day in days]
        most = max(map(len, rooms))
        grid = np.indices((most + 1, most + 1 if prices.long_shift > prices.short_shift else 1))
        short, long = grid.reshape(2, -1)
        of_rooms = means(room_overflow(rooms, short, long, prices))
        for urgent in range(1 if in_place else most_urgent + 1):
            rostered = prices.minutes_of(short, long, urgent)
            # The last is all days' urgent work, so that its limit is the same as booked and as advised.
            left = means(
                [(*day.under(urgent, in_place)[1:], sum(day.urgent_minutes[urgent:])) for day in days]
            )
            for own, overtime, (daytime, out_of_hours, roomless) in zip(
                candidates, of_rooms, left, strict=True
            ):
                if not daytime or roomless <= MOST_URGENT_OVERFLOW * prices.short_shift:
                    minutes = np.round(overtime + daytime + out_of_hours, 6)
                    cost: Any = np.round(prices.rates.money(rostered, minutes), 2)
                    best = np.lexsort((rostered, minutes, cost))[0]
                    roster = Roster(int(short[best]), int(long[best]), urgent, in_place)
                    own.append((cost[best], minutes[best], rostered[best], roster))
    return [min(own)[-1] for own in candidates]
