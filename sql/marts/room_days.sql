-- One row per day, scenario and room staffed for non-urgent cases.
-- Grain: hospital, surgery_date, scenario, room
-- room: The room's name.
-- shift_minutes: The length of its shift; for a booked room, inferred from its work.
-- cases: The cases in it.
-- case_minutes: Their planned minutes.
-- overtime_minutes: The planned case minutes before or after its shift.
SELECT hospital, surgery_date, scenario, room, shift_minutes, cases, case_minutes, overtime_minutes
FROM int_room_days
ORDER BY hospital ASC, surgery_date ASC, scenario DESC, room ASC
