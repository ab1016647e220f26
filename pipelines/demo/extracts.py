"""Writes the synthetic hospitals as a data folder's extracts and settings."""

import csv
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta
from functools import lru_cache
from pathlib import Path

from pipelines.demo.bookings import DAY_MINUTES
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


def write_demo(
    folder: Path,
    first_day: date,
    last_day: date,
    *,
    today: date | None = None,
    weeks_later: int = 0,
    earlier_weeks: Mapping[str, int] | None = None,
) -> list[Path]:
    """Write `orsched.toml`, the rotas, and one CSV a hospital in `inbox/`, replacing files of those names.

    Returns the extracts. Any range of days is a slice of the same history. With `today`, the extracts know
    only what had happened when that day began: from it on, cases have no actual times. With
    `weeks_later`, each day has the cases that the history gives so many weeks before it. `earlier_weeks`
    gives the hospitals that it names a longer history.
    """
    inbox = folder / "inbox"
    inbox.mkdir(parents=True, exist_ok=True)
    tables = map(_settings, HOSPITALS.values())
    (folder / "orsched.toml").write_text(SETTINGS_HEADER + "".join(tables), encoding="utf-8")
    paths = []
    for hospital in (replace(own, length_step=BOOKING_STEP) for own in HOSPITALS.values()):
        (folder / f"{hospital.name}_rota.csv").write_text(rota_text(hospital), encoding="utf-8")
        since = first_day - timedelta(weeks=(earlier_weeks or {}).get(hospital.name, 0))
        path = inbox / f"{hospital.name}_{since}_{last_day}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            writer.writerow(COLUMNS)
            for offset in range((last_day - since).days + 1):
                writer.writerows(_rows(hospital, since + timedelta(offset), today or date.max, weeks_later))
        paths.append(path)
    return paths


def _settings(hospital: Hospital) -> str:
    text = HOSPITAL_SETTINGS + URGENT_SETTINGS * hospital.has_half_days
    return (text + RECOVERY_SETTINGS * bool(hospital.recovery_beds)).format(
        hospital=hospital,
        day_start=CLOCK[hospital.day_start],
        shifts=list(hospital.shifts),
        latest_end=CLOCK[(hospital.day_start + max(hospital.shifts) + 60) % DAY_MINUTES],
    )


def _rows(hospital: Hospital, day: date, today: date, weeks_later: int) -> Iterator[tuple[object, ...]]:
    origin = day.toordinal() * DAY_MINUTES + hospital.day_start
    exported_at = today.toordinal() * DAY_MINUTES - origin
    # A case's id seeds the draws of its length, so it is the same whenever the history is played.
    source = day - timedelta(weeks=weeks_later)
    id_prefix = f"C{source:%Y%m%d}"

    def stamp(minute: int | None) -> str:
        if minute is None:
            return ""
        ordinal, clock = divmod(origin + minute, DAY_MINUTES)
        return f"{_iso_day(ordinal)} {CLOCK[clock]}:00"

    cases = day_history(hospital, source, SEED)
    rooms = rooms_by_rota(hospital, day.weekday(), cases)
    emergencies = in_emergency_room(hospital, cases)
    for number, case in enumerate(cases, start=1):
        if case.booked_at >= exported_at:
            continue
        if case.cancelled_at is not None and case.cancelled_at < exported_at:
            outcome = ("cancelled", stamp(case.cancelled_at), "", "", "")
        elif day < today:
            late = str(case.surgeon_late_minutes)
            outcome = ("completed", "", stamp(case.actual_start), stamp(case.actual_end), late)
        else:
            outcome = ("scheduled", "", "", "", "")
        yield (
            hospital.name,
            f"{id_prefix}-{number:03}",
            _iso_day(day.toordinal()),
            stamp(case.start),
            stamp(case.start + case.minutes),
            case.minutes,
            case.surgeon.code,
            EMERGENCY_ROOM if case in emergencies else room_name(rooms[case.room]),
            case.surgeon.service,
            stamp(case.booked_at),
            "urgent" if case.is_urgent else "elective",
            *outcome,
            case.procedure,
        )


@lru_cache(maxsize=512)
def _iso_day(ordinal: int) -> str:
    return date.fromordinal(ordinal).isoformat()
