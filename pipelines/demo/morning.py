"""One small synthetic hospital at 10:30 on a day that is going wrong, to show the board at any hour."""

from datetime import datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

from pipelines.demo.bookings import DAY_MINUTES, SyntheticCase
from pipelines.demo.extracts import BOOKING_STEP, CLOCK, DayList, drawn_list, write_extract, write_settings
from pipelines.demo.hospitals import Hospital
from pipelines.demo.rota import room_name

HOSPITAL = Hospital(
    name="synthetic",
    rooms=5,
    shifts=(480,),
    services=3,
    surgeons=15,
    rooms_a_day=5,
    surgeons_a_day=5,
    surgeons_a_day_sd=0.5,
    multi_case_surgeons_a_day=4.5,
    multi_case_list=3.3,
    multi_case_list_sd=1,
    urgent_a_day=0.5,
    single_case_minutes=150,
    mean_gap_minutes=10,
    duration_sigma=0.28,
    turnover=20,
    timezone="America/Chicago",
    length_step=BOOKING_STEP,
)
NOW = datetime(2026, 2, 4, 10, 30, tzinfo=ZoneInfo(HOSPITAL.timezone))
PAST_DAYS, COMING_DAYS = 23, 2
_HEADER = f"# A synthetic hospital, as it stands at {NOW:%H:%M} on {NOW:%Y-%m-%d}. Nothing in it is real.\n"
# Room, surgeon, procedure, booked start and minutes, and the times in and out so far.
_TODAY = (
    # The first case is nearly an hour over, and the list was full.
    (1, 1, "GEN-2B", "07:30", 120, "07:36", None),
    (1, 1, "GEN-2C", "09:50", 120, None, None),
    (1, 4, "GEN-2C", "12:10", 100, None, None),
    (1, 7, "GEN-2C", "14:10", 80, None, None),
    (2, 2, "ORT-3B", "07:30", 155, "07:34", "09:52"),
    (2, 2, "ORT-2B", "10:25", 125, "10:24", None),
    (2, 2, "ORT-2A", "12:50", 130, None, None),
    (3, 3, "OPH-1A", "07:30", 45, "07:30", "08:08"),
    (3, 3, "OPH-1C", "08:35", 45, "08:35", "09:24"),
    (3, 3, "OPH-1B", "09:40", 45, "09:45", "10:23"),
    (3, 3, "OPH-1B", "10:45", 45, None, None),
    (3, 6, "OPH-1A", "12:30", 50, None, None),
    (3, 6, "OPH-2B", "13:40", 70, None, None),
    # The same service as the first room, and free from about noon.
    (4, 10, "GEN-2A", "07:30", 75, "07:32", "08:35"),
    (4, 10, "GEN-1B", "09:05", 55, "09:05", "09:53"),
    (4, 10, "GEN-2B", "10:20", 100, "10:20", None),
    (5, 5, "ORT-3C", "07:30", 200, "07:41", None),
    (5, 8, "ORT-2A", "11:10", 120, None, None),
    (5, 8, "ORT-2B", "13:30", 90, None, None),
)


def write_morning(folder: Path) -> None:
    """Writes the settings, the rota and one extract, with some weeks of history for the forecasts."""
    write_settings(folder, _HEADER, [HOSPITAL])
    days = (NOW.date() + timedelta(offset) for offset in range(-PAST_DAYS, COMING_DAYS + 1))
    lists = (_today() if day == NOW.date() else drawn_list(HOSPITAL, day) for day in days)
    write_extract(folder, f"{HOSPITAL.name}.csv", HOSPITAL, lists, NOW)


def _today() -> DayList:
    def minute(clock: str) -> int:
        return CLOCK.index(clock) - HOSPITAL.day_start

    cases = [
        SyntheticCase(
            HOSPITAL.roster[surgeon - 1],
            room - 1,
            minute(start),
            minutes,
            booked_at=-14 * DAY_MINUTES,
            actual_start=minute(began) if began else None,
            actual_end=minute(ended) if ended else None,
            procedure=procedure,
        )
        for room, surgeon, procedure, start, minutes, began, ended in _TODAY
    ]
    return DayList(NOW.date(), NOW.date(), cases, [room_name(case.room) for case in cases])
