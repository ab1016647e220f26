"""Writes the synthetic hospitals as a data folder's extracts and settings."""

import csv
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from pipelines.common.clock import wall_time
from pipelines.demo.bookings import DAY_MINUTES, SyntheticCase
from pipelines.demo.history import day_history
from pipelines.demo.hospitals import HOSPITALS, Hospital
from pipelines.demo.rota import EMERGENCY_ROOM, in_emergency_room, room_name, rooms_by_rota, rota_text

SEED = 2015
BOOKING_STEP = 5
CLOCK = [f"{minute // 60:02}:{minute % 60:02}" for minute in range(DAY_MINUTES)]
COLUMNS = (
    *("hospital", "case_id", "surgery_date", "scheduled_start", "scheduled_end", "planned_minutes"),
    *("surgeon", "room", "service", "booked_at", "urgency"),
    *("status", "cancelled_at", "actual_start", "actual_end", "surgeon_late_minutes", "procedure"),
)
SETTINGS_HEADER = """\
# Three synthetic hospitals, sized after Tables 1 and 2 of Li, Gupta and Potthoff (2015).
# No real patient, surgeon or hospital is behind them.
"""
HOSPITAL_SETTINGS = """
[hospital.{hospital.name}]
day_start = "{day_start}"  # when every room's shift begins
shift_minutes = {shifts}  # the shift lengths on offer: one or two
turnover_minutes = {hospital.turnover}  # between two cases in a room; 0 where booked lengths include it
rota = "{hospital.name}_rota.csv"  # the staffed sessions, and whose they are
timezone = "{hospital.timezone}"
objective = "expected_cost"  # plan for the lengths that cases really take
effort = 0.3  # less search than the usual 1, so that the demo is quick
delay_minute_cost = 22.5  # what a minute of a patient's waiting counts for
rules.tolerate_booked = true  # a list can always stay as booked
rules.max_overtime = 60  # the most that a room may be planned past its shift
rules.major_case_minutes = 360  # a case this long never starts later than booked
rules.latest_postponed_end = "{latest_end}"  # a case that starts later than booked ends by then
rules.max_proposal_surgeons = 2  # the most surgeons whom one proposal moves
"""
URGENT_SETTINGS = f'urgent_rooms = ["{EMERGENCY_ROOM}"]  # kept for urgent cases, and always staffed\n'
RECOVERY_SETTINGS = """\
rules.recovery_beds = {hospital.recovery_beds}  # the most patients in recovery at once
rules.recovery_minutes = 60  # how long each needs a bed
rules.services.Ophthalmology.recovery_minutes = 20
"""


class DayList(NamedTuple):
    day: date
    named_after: date
    """The day in its cases' ids."""
    cases: list[SyntheticCase]
    rooms: list[str]
    """Each case's."""


def write_demo(
    folder: Path,
    first_day: date,
    last_day: date,
    *,
    now: datetime | None = None,
    weeks_later: int = 0,
    earlier_weeks: Mapping[str, int] | None = None,
) -> list[Path]:
    """Write `orsched.toml`, the rotas, and one CSV a hospital in `inbox/`, replacing files of those names.

    Returns the extracts. Any range of days is a slice of the same history. With `now`, a moment with an
    offset, the extracts know only what had happened by then. With `weeks_later`, each day has the cases that
    the history gives so many weeks before it. `earlier_weeks` gives the hospitals that it names a longer
    history.
    """
    write_settings(folder, SETTINGS_HEADER, HOSPITALS.values())
    paths = []
    for hospital in (replace(own, length_step=BOOKING_STEP) for own in HOSPITALS.values()):
        since = first_day - timedelta(weeks=(earlier_weeks or {}).get(hospital.name, 0))
        days = [since + timedelta(offset) for offset in range((last_day - since).days + 1)]
        lists = (drawn_list(hospital, day, weeks_later) for day in days)
        paths.append(write_extract(folder, f"{hospital.name}_{since}_{last_day}.csv", hospital, lists, now))
    return paths


def write_settings(folder: Path, header: str, hospitals: Collection[Hospital]) -> None:
    """With each hospital's rota."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "orsched.toml").write_text(header + "".join(map(_settings, hospitals)), encoding="utf-8")
    for hospital in hospitals:
        (folder / f"{hospital.name}_rota.csv").write_text(rota_text(hospital), encoding="utf-8")


def write_extract(
    folder: Path, name: str, hospital: Hospital, lists: Iterable[DayList], now: datetime | None
) -> Path:
    path = folder / "inbox" / name
    path.parent.mkdir(exist_ok=True)
    shown = wall_time(hospital.timezone, now) if now else datetime.max
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(COLUMNS)
        for own in lists:
            writer.writerows(_rows(hospital, own, shown))
    return path


def drawn_list(hospital: Hospital, day: date, weeks_later: int = 0) -> DayList:
    # A case's id seeds the draws of its length, so it is the same whenever the history is played.
    source = day - timedelta(weeks=weeks_later)
    cases = day_history(hospital, source, SEED)
    rooms, emergencies = rooms_by_rota(hospital, day.weekday(), cases), in_emergency_room(hospital, cases)
    names = [EMERGENCY_ROOM if case in emergencies else room_name(rooms[case.room]) for case in cases]
    return DayList(day, source, cases, names)


def _settings(hospital: Hospital) -> str:
    text = HOSPITAL_SETTINGS + URGENT_SETTINGS * hospital.has_half_days
    return (text + RECOVERY_SETTINGS * bool(hospital.recovery_beds)).format(
        hospital=hospital,
        day_start=CLOCK[hospital.day_start],
        shifts=list(hospital.shifts),
        latest_end=CLOCK[(hospital.day_start + max(hospital.shifts) + 60) % DAY_MINUTES],
    )


def _rows(hospital: Hospital, own: DayList, now: datetime) -> Iterator[tuple[object, ...]]:
    day = own.day
    origin = day.toordinal() * DAY_MINUTES + hospital.day_start
    exported_at = now.toordinal() * DAY_MINUTES + 60 * now.hour + now.minute - origin

    def stamp(minute: int) -> str:
        ordinal, clock = divmod(origin + minute, DAY_MINUTES)
        return f"{_iso_day(ordinal)} {CLOCK[clock]}:00"

    def if_past(minute: int | None) -> str:
        return "" if minute is None or minute > exported_at else stamp(minute)

    for number, (case, room) in enumerate(zip(own.cases, own.rooms, strict=True), start=1):
        if case.booked_at > exported_at:
            continue
        cancelled, began, ended = map(if_past, (case.cancelled_at, case.actual_start, case.actual_end))
        status = "completed" if ended else "in progress" if began else "scheduled"
        late = case.surgeon_late_minutes if began else ""
        outcome = "cancelled" if cancelled else status, cancelled, began, ended, late
        yield (
            hospital.name,
            f"C{own.named_after:%Y%m%d}-{number:03}",
            _iso_day(day.toordinal()),
            stamp(case.start),
            stamp(case.start + case.minutes),
            case.minutes,
            case.surgeon.code,
            room,
            case.surgeon.service,
            stamp(case.booked_at),
            "urgent" if case.is_urgent else "elective",
            *outcome,
            case.procedure,
        )


@lru_cache(maxsize=512)
def _iso_day(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()
