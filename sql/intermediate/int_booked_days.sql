-- One row per scope and day: the booked rooms, added up.
SELECT
    hospital, scope, surgery_date,
    count(*) AS rooms,
    count_if(is_long) AS long_rooms,
    sum(shift_minutes) AS staffed_minutes,
    sum(overtime_minutes) AS overtime_minutes,
    100 * sum(case_minutes - overtime_minutes) / sum(shift_minutes) AS utilisation_pct
FROM int_booked_rooms
GROUP BY hospital, scope, surgery_date
