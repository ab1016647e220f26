-- One row per day, scenario and room staffed for non-urgent cases.
-- Grain: hospital, surgery_date, scenario, room
-- room: The room's name.
-- shift_minutes: The length of its shift; for a booked room, inferred from its work.
-- cases: The cases in it.
-- case_minutes: Their planned minutes.
-- overtime_minutes: Its overtime at booked lengths, counted as in `daily_efficiency`.
-- expected_overtime_minutes: The minutes by which it is expected to overrun its shift; NULL under `staffing`.
-- overrun_chance_pct: The chance that it ends after its shift, as a percentage.
SELECT
    hospital, surgery_date, scenario, room, shift_minutes, cases, case_minutes, overtime_minutes,
    round(expected_overtime_minutes, 2) AS expected_overtime_minutes,
    round(100 * overrun_chance, 1) AS overrun_chance_pct
FROM int_room_days
LEFT JOIN expected_rooms USING (hospital, surgery_date, scenario, room)
ORDER BY hospital ASC, surgery_date ASC, scenario DESC, room ASC
