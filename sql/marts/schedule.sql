-- One row per planned case: where and when it was booked, and where and when the plan that was found puts it.
-- That plan may have been advised against: see `is_followed`, or use `moves`.
-- On a day kept as booked, the two are the same. An accepted day keeps the bookings that it was accepted
-- against. The urgent and late cases of a coming day are in `held_cases`.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- surgeon: The surgeon's name or code; `list of ROOM` where the extract gives none.
-- planned_minutes: The case's booked length.
-- booked_room: The room that it was booked in.
-- booked_start: Its booked start.
-- new_room: Its room in the new plan.
-- new_start: Its start in the new plan.
-- shift_minutes: The length of the new room's shift, or of its paid sessions.
-- moved_minutes: The new start less the booked one; negative when earlier.
-- is_moved: Whether its room or its start changes.
-- is_overlong: Whether its surgeon's cases that day add up to more than the longest shift.
-- recovery_minutes: How long its patient needs a recovery bed, if known.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
-- service: The surgical service, if given.
-- procedure: The procedure's code or name, as in `cases`.
-- session_owner: Whose session it moves into, where that is not its surgeon's, its service's or the same
--   owner's as before.
WITH new_rooms AS (
    SELECT hospital, surgery_date, room AS new_room, shift_minutes
    FROM room_days
    WHERE scenario = 'after'
),

described AS (SELECT hospital, surgery_date, case_id, service, procedure FROM stg_cases)

SELECT
    hospital, surgery_date, case_id, surgeon, planned_minutes, booked_room, booked_start, new_room, new_start,
    new_rooms.shift_minutes,
    date_diff('minute', booked_start, new_start)::INTEGER AS moved_minutes,
    new_room != booked_room OR new_start != booked_start AS is_moved,
    is_overlong, recovery_minutes, is_followed, described.service, described.procedure, session_owner
FROM planned_cases
INNER JOIN new_rooms USING (hospital, surgery_date, new_room)
INNER JOIN int_followed USING (hospital, surgery_date)
LEFT JOIN described USING (hospital, surgery_date, case_id)
WHERE NOT is_held
ORDER BY hospital, surgery_date, new_room, new_start, case_id
