-- One row per day and scenario, with urgent cases: before, every case as booked; after, the new plan, the
-- dedicated rooms, and what overflows them as overtime.
WITH dedicated AS (
    SELECT
        hospital, surgery_date, dedicated_rooms,
        dedicated_rooms * shift_minutes AS dedicated_minutes,
        coalesce(sum(planned_minutes) FILTER (WHERE room_number IS NULL OR room_number > dedicated_rooms), 0)
            AS overflow_minutes
    FROM int_urgent_days
    INNER JOIN urgent_room_search USING (hospital)
    LEFT JOIN int_urgent_fill USING (hospital, surgery_date)
    WHERE is_chosen
    GROUP BY hospital, surgery_date, dedicated_rooms, shift_minutes
),

scenarios AS (
    SELECT hospital, surgery_date, 'before' AS scenario, rooms, long_rooms, staffed_minutes, overtime_minutes
    FROM int_booked_days
    INNER JOIN dedicated USING (hospital, surgery_date)
    WHERE scope = 'all'
    UNION ALL
    SELECT
        hospital, surgery_date,
        reported_as AS scenario,
        rooms + dedicated_rooms AS rooms,
        long_rooms,
        staffed_minutes + dedicated_minutes AS staffed_minutes,
        outside_minutes + overflow_minutes AS overtime_minutes
    FROM int_day_totals
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    INNER JOIN dedicated USING (hospital, surgery_date)
    WHERE reported_as = 'after'
)

SELECT
    scenarios.*,
    money(int_rates, staffed_minutes, overtime_minutes) AS day_cost
FROM scenarios
INNER JOIN int_rates USING (hospital)
