-- Each placed case beside its neighbours in the room. A booked room can hold two cases at once, so the room
-- comes free at the latest end so far, not at the previous case's.
-- Built by month.
SELECT
    hospital, surgery_date, scenario, planned_minutes, start_minute, end_minute,
    max(end_minute) OVER earlier_cases AS previous_end_minute,
    start_minute - max(end_minute + turnover_minutes) OVER earlier_cases AS open_minutes,
    coalesce(surgeon = lag(surgeon) OVER in_room OR surgeon = lead(surgeon) OVER in_room, FALSE)
        AS is_connected
FROM int_placements
WINDOW
    in_room AS (PARTITION BY hospital, surgery_date, scenario, room ORDER BY start_minute, case_id),
    earlier_cases AS (in_room ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)
