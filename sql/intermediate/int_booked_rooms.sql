-- One row per scope, day and booked room, planned or not. `all` takes in the urgent cases.
SELECT
    hospital,
    basis AS scope,
    surgery_date, case_minutes, is_long, shift_minutes,
    outside_minutes AS overtime_minutes
FROM int_rooms
WHERE basis IN ('all', 'non_urgent')
