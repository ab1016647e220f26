"""A case that loses its slot on the day still counts for that day once it is booked for another."""

from datetime import date, timedelta

from tests.pipelines.intake.desk import Desk
from tests.pipelines.intake.feeds import booking, message

COLUMNS = (
    "case_id,surgery_date,scheduled_start,planned_minutes,room,status,cancelled_at,actual_start,actual_end"
)
LOST = "SELECT case_id || ' ' || day(surgery_date) || ' ' || room FROM stg_rebooked_cases ORDER BY 1"


def row(case, day, status="", cancelled="", actual=","):
    return f"{case},{day},08:00,60,OR 1,{status},{cancelled},{actual}"


def test_later_extracts_leave_the_lost_day_on_record(tmp_path):
    desk, today = Desk(tmp_path), date.today()
    extracts = [
        [row("moved in time", "2026-03-03"), row("moved today", today)],
        [
            row("ran", "2026-03-02", actual="08:00,09:00"),
            row("moved off", "2026-03-02"),
            row("cancelled", "2026-03-02", "cancelled", "2026-03-02 07:00"),
            row("cancelled in time", "2026-03-02", "cancelled", "2026-03-01 17:00"),
            row("reinstated", "2026-03-02", "cancelled", "2026-03-02 07:00"),
        ],
        [
            *(row(case, "2026-03-09") for case in ("moved in time", "moved off", "ran")),
            *(row(case, "2026-03-09") for case in ("cancelled", "cancelled in time")),
            row("reinstated", "2026-03-02"),
            row("moved today", today + timedelta(7)),
        ],
    ]
    for number, rows in enumerate(extracts):
        desk.write(f"inbox/{number}.csv", *rows, header=COLUMNS)
    desk.ingest()
    assert desk.query(LOST) == ["cancelled 2 OR 1", "moved off 2 OR 1", f"moved today {today.day} OR 1"]


def test_a_feed_says_when_a_case_was_moved_by_the_hospitals_clock(tmp_path):
    desk = Desk(tmp_path, '[hospital.main]\ntimezone = "America/Chicago"')
    moved_at = {"1": "202603152100", "2": "202603160700"}
    messages = [message("S12", "202603010900", *booking(case), control=case) for case in moved_at]
    messages += [
        message("S13", sent, *booking(case, "202603230800"), control=sent) for case, sent in moved_at.items()
    ]
    desk.ingest(desk.write("feed.hl7", "".join(messages).encode()))
    assert desk.query(LOST) == ["2 16 OR 1"]
