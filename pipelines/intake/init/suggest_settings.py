"""The settings that a sample's bookings suggest."""

from duckdb import DuckDBPyConnection

from pipelines.intake.init.settings_file import Proposal
from pipelines.intake.init.special_rooms import special_rooms
from pipelines.settings.base import WEEKDAYS

_SHIFTS = (480, 600, 720)
_ROOM_DAYS = """
    WITH room_days AS (
        SELECT max(date_diff('minute', day_start, scheduled_start) + planned_minutes) AS minutes
        FROM stg_cases JOIN stg_days USING (hospital, surgery_date)
        WHERE is_reschedulable AND hospital = ?
        GROUP BY surgery_date, room
    )
    SELECT quantile_disc(minutes, 0.5), quantile_disc(minutes, 0.95) FROM room_days
"""
_ROOMS = "SELECT DISTINCT room FROM stg_cases WHERE is_reschedulable AND hospital = ?"
# Cases that start and end after the surgeon's last, in another room. One inside another is a double booking.
_OVERLAPS = """
    WITH pairs AS (
        SELECT
            surgeon,
            surgery_date,
            room != lag(room) OVER list AS changes_room,
            date_diff('minute', lag(scheduled_start) OVER list, scheduled_start) AS later_by,
            lag(planned_minutes) OVER list - later_by AS minutes,
            changes_room AND later_by > 0 AND minutes > 0 AND minutes < planned_minutes AS is_staggered
        FROM stg_cases
        WHERE is_reschedulable AND hospital = ?
        WINDOW list AS (PARTITION BY surgeon, surgery_date ORDER BY scheduled_start, case_id)
    )
    SELECT surgeon, quantile_disc(minutes, 0.5) FILTER (is_staggered)
    FROM pairs
    GROUP BY surgeon
    HAVING count(*) FILTER (is_staggered) >= 2
        AND 5 * count(DISTINCT surgery_date) FILTER (is_staggered) >= count(DISTINCT surgery_date)
    ORDER BY surgeon
"""
# For each column that looks like a rule, a query for whether the sample obeys it.
_RULE_EVIDENCE = {
    **{
        rule: f"SELECT count({rule}) > 10 * count(*) FILTER (rejection LIKE '%{rule} %') FROM stored_rows"
        for rule in ("recovery_minutes", "position")
    },
    "anaesthetist": """
        SELECT count(*) > 0 AND 10 * count(*) FILTER (is_elsewhere) <= count(*) FROM (
            SELECT
                room != lag(room) OVER own
                AND scheduled_start < lag(scheduled_start + to_minutes(planned_minutes)) OVER own
                AS is_elsewhere
            FROM stg_cases WHERE is_reschedulable AND anaesthetist IS NOT NULL
            WINDOW own AS (PARTITION BY hospital, anaesthetist ORDER BY scheduled_start)
        )""",
}


def is_rule_supported(store: DuckDBPyConnection, rule: str) -> bool:
    return store.execute(_RULE_EVIDENCE[rule]).fetchall() == [(True,)]


def propose(store: DuckDBPyConnection, hospital: str) -> Proposal:
    starts = store.execute(
        "SELECT iso_weekday, usual_minute, start_minute FROM stg_day_starts WHERE hospital = ? ORDER BY ALL",
        [hospital],
    ).fetchall()
    minutes = {"default": starts[0][1]} | {
        WEEKDAYS[day - 1]: own for day, usual, own in starts if own != usual
    }
    [(turnover, gaps)] = store.execute(
        "SELECT turnover_minutes, gaps_measured FROM stg_turnovers WHERE hospital = ?", [hospital]
    ).fetchall()
    [room_days] = store.execute(_ROOM_DAYS, [hospital]).fetchall()
    shifts = {min((s for s in _SHIFTS if s >= used), default=_SHIFTS[-1]) for used in room_days if used}
    day_start = {day: f"{minute // 60:02}:{minute % 60:02}" for day, minute in minutes.items()}
    rooms = [room for (room,) in store.execute(_ROOMS, [hospital]).fetchall()]
    return Proposal(
        day_start,
        sorted(shifts),
        turnover if gaps else None,
        _overlaps(store, hospital),
        special_rooms=special_rooms(rooms),
    )


def _overlaps(store: DuckDBPyConnection, hospital: str) -> dict[str, int]:
    """The median overlap of each surgeon who has at least two, and has one on a fifth of their days."""
    return {name: -(-minutes // 5) * 5 for name, minutes in store.execute(_OVERLAPS, [hospital]).fetchall()}
