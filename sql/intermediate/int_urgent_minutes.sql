-- One row per day and number of rooms kept for urgent cases: their shifts, and the work that fits none.
-- The numbers run from none to one more than any day could use.
WITH candidates AS (
    SELECT hospital, unnest(range(coalesce(max(room_number), 0) + 2))::INTEGER AS dedicated_rooms
    FROM int_urgent_days
    LEFT JOIN int_urgent_fill USING (hospital, surgery_date)
    GROUP BY hospital
)

SELECT
    hospital, surgery_date, dedicated_rooms,
    dedicated_rooms * shift_minutes AS staffed_minutes,
    sum(if(room_number <= dedicated_rooms, 0, coalesce(planned_minutes, 0)))::INTEGER AS overtime_minutes
FROM int_urgent_days
INNER JOIN candidates USING (hospital)
LEFT JOIN int_urgent_fill USING (hospital, surgery_date)
GROUP BY hospital, surgery_date, dedicated_rooms, shift_minutes
