"""A hospital whose best rota is known. Its rooms are staffed from 08:00 to 16:00, at $15 a minute."""

from datetime import date, datetime, time, timedelta
from random import Random

FIRST_MONDAY = date(2024, 1, 8)
HEADER = "case_id,scheduled_start,planned_minutes,surgeon,room,service,actual_start,actual_end,urgency"
SETTINGS = """[hospital.main]
day_start = "08:00"
shift_minutes = [480]
turnover_minutes = 0
rota = "rota.csv"
"""
OWNERS = {"OR 1": "Ash", "OR 2": "Birch", "OR 3": "Cedar"}
ROTA = "room,weekday,start,end,owner\n" + "".join(
    f"{room},Mon-Fri,08:00,16:00,{owner}\n" for room, owner in OWNERS.items()
)
FULL = 460


def wasteful(day, room, week):
    """Two half lists on Mondays, a half day on Tuesdays, a room that is idle on Fridays, one that is idle on
    even Wednesdays of the month, and one that always runs two hours over on Thursdays.
    """
    is_even = (day.day + 6) // 7 in (2, 4)
    own = {(0, "OR 2"): 230, (0, "OR 3"): 230, (1, "OR 2"): 290, (3, "OR 1"): 600, (4, "OR 3"): 0}
    return own.get((day.weekday(), room), 0 if (day.weekday(), room, is_even) == (2, "OR 3", True) else FULL)


def bookings(minutes_of, weeks=52, noise=0, seed=33):
    """Each room's list is two cases, which take as long as booked, give or take `noise` minutes each."""
    random, rows = Random(seed), []
    for week in range(weeks):
        for day in (FIRST_MONDAY + timedelta(7 * week + weekday) for weekday in range(5)):
            for room, surgeon in OWNERS.items():
                half = minutes_of(day, room, week) // 2
                start = ended = datetime.combine(day, time(8))
                for number in range(2 * bool(half)):
                    begun = max(start, ended)
                    ended = begun + timedelta(minutes=half + random.randint(-noise, noise))
                    rows.append(
                        f"{day}{room}{number},{start},{half},{surgeon},{room},,{begun},{ended},elective"
                    )
                    start += timedelta(minutes=half)
    return rows


def urgent(day, room, start, minutes):
    start = datetime.combine(day, start)
    return f"u{day}{room},{start},{minutes},Oak,{room},,{start},{start + timedelta(minutes=minutes)},urgent"
