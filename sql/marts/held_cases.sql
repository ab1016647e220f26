-- One row per urgent or late case that a plan is made around. It holds its surgeon and its room, as booked.
-- Only a coming day has them, or one that was accepted while it was coming.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- planned_minutes: The case's booked length.
-- room: The room that it is booked in.
-- start: Its booked start.
-- shift_minutes: The length of that room's shift in the new plan.
-- recovery_minutes: How long its patient needs a recovery bed, if known.
SELECT
    hospital, surgery_date, case_id, surgeon, planned_minutes, room,
    new_start AS start,
    room_days.shift_minutes, recovery_minutes
FROM (SELECT * RENAME (new_room AS room) FROM planned_cases) AS planned
INNER JOIN room_days USING (hospital, surgery_date, room)
WHERE is_held AND scenario = 'after'
ORDER BY hospital, surgery_date, room, new_start, case_id
