-- One row per day, scenario and room staffed for non-urgent cases.
-- Built by month.
-- Grain: hospital, surgery_date, scenario, room
-- room: The room's name.
-- shift_minutes: The length of its shift; for a booked room, inferred from its work. With a rota, it is
--   the minutes of its paid sessions.
-- cases: The cases in it.
-- case_minutes: Their planned minutes.
-- overtime_minutes: Its overtime at booked lengths, counted as in `daily_efficiency`.
-- expected_overtime_minutes: The minutes by which it is expected to overrun its shift; NULL under `staffing`.
-- overrun_chance_pct: The chance that it ends after its shift, as a percentage.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
-- paid_from: When its shift starts, or each of its paid sessions.
-- paid_until: When each of those ends.
WITH work AS (
    SELECT
        hospital, surgery_date, scenario, room,
        count(*)::INTEGER AS cases,
        sum(planned_minutes)::INTEGER AS case_minutes
    FROM int_placements
    GROUP BY ALL
),

starts AS (SELECT hospital, surgery_date, day_start FROM int_plans),

expected AS (SELECT * FROM evaluated_rooms WHERE basis = 'forecast')

SELECT
    hospital, surgery_date, scenario, room, planned.shift_minutes, cases, case_minutes,
    planned.overtime_minutes::INTEGER AS overtime_minutes,
    round(expected.overtime_minutes, 2) AS expected_overtime_minutes,
    round(100 * expected.overrun_chance, 1) AS overrun_chance_pct,
    is_followed,
    [day_start + to_minutes(m) FOR m IN planned.paid_since] AS paid_from,
    [day_start + to_minutes(m) FOR m IN planned.paid_until] AS paid_until
FROM work
INNER JOIN evaluated_rooms AS planned USING (hospital, surgery_date, scenario, room)
INNER JOIN starts USING (hospital, surgery_date)
INNER JOIN int_followed USING (hospital, surgery_date)
LEFT JOIN expected USING (hospital, surgery_date, scenario, room)
WHERE planned.basis = 'booked'
ORDER BY hospital ASC, surgery_date ASC, scenario DESC, room ASC
