-- One row per case of an accepted day that its plan moves, or that is now booked somewhere else than its
-- plan has it: what the booking office must enter, and whether it has.
-- Grain: hospital, surgery_date, case_id
-- booked_room: The room that it had at the day's first acceptance.
-- booked_start: The start that it had then.
-- new_room: Its room in the plan in force.
-- new_start: Its start in that plan.
-- current_room: Its room in the latest bookings.
-- current_start: Its start in them.
-- is_entered: Whether those show it where the plan has it.
-- is_followed: Always true, as an accepted plan is followed.
SELECT
    hospital, surgery_date, case_id, schedule.surgeon, booked_room, booked_start, new_room, new_start,
    room AS current_room,
    scheduled_start AS current_start,
    current_room = new_room AND current_start = new_start AS is_entered,
    TRUE AS is_followed
FROM schedule
INNER JOIN day_plans USING (hospital, surgery_date)
INNER JOIN stg_cases USING (hospital, surgery_date, case_id)
WHERE
    acceptance IS NOT NULL AND NOT kept_as_booked
    AND stg_cases.status = 'booked' AND (is_moved OR NOT is_entered)
ORDER BY hospital, surgery_date, new_start, case_id
