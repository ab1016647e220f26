-- One row per day, scenario and surgeon, as planned.
-- Idle time is summed gap by gap, as a surgeon may be booked in two rooms at once.
-- Built by month.
WITH gaps AS (
    SELECT
        hospital, surgery_date, scenario, surgeon, room, planned_minutes, start_minute, end_minute,
        start_minute - max(end_minute) OVER (
            PARTITION BY hospital, surgery_date, scenario, surgeon
            ORDER BY start_minute ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS gap_minutes
    FROM int_placements
)

SELECT
    hospital, surgery_date, scenario, surgeon,
    count(*)::INTEGER AS cases,
    sum(planned_minutes)::INTEGER AS case_minutes,
    min(room) != max(room) AS changes_room,
    min(start_minute) AS report_minute,
    max(end_minute) - min(start_minute) AS spread_minutes,
    sum(greatest(0, gap_minutes))::INTEGER AS idle_minutes
FROM gaps
GROUP BY ALL
