-- One row per day and reported scenario, with urgent cases. `before` has every case where it was booked.
-- Urgent cases either stay in place or get dedicated rooms. The booked days and the advised ones each take
-- the way that is cheaper over the history, so that rescheduling gets no credit for what the rooms save.
WITH totals AS (SELECT * FROM int_day_totals WHERE basis = 'booked'),

ways AS (
    SELECT
        hospital, surgery_date, reported_as, is_dedicated,
        -- A rescheduled day leaves no gaps, so with no rooms of their own its urgent cases are overtime.
        is_dedicated OR scenario = 'after' AS is_apart,
        if(is_apart, scenario, 'all') AS scenario,
        if(is_dedicated, dedicated_rooms, 0) AS dedicated_rooms
    FROM int_advice
    INNER JOIN urgent_room_search USING (hospital)
    CROSS JOIN (VALUES (FALSE), (TRUE)) AS both_ways (is_dedicated)
    WHERE is_chosen
),

priced AS (
    SELECT
        hospital, surgery_date, reported_as, is_dedicated, long_rooms,
        rooms + dedicated_rooms AS rooms,
        totals.staffed_minutes + urgent.staffed_minutes AS staffed_minutes,
        totals.overtime_minutes + if(is_apart, urgent.overtime_minutes, 0) AS overtime_minutes,
        day_cost + if(is_apart, urgent.cost::DECIMAL(24, 2), 0) AS day_cost
    FROM ways
    INNER JOIN totals USING (hospital, surgery_date, scenario)
    INNER JOIN int_urgent_costs AS urgent USING (hospital, surgery_date, dedicated_rooms)
),

cheaper_ways AS (
    SELECT hospital, reported_as, is_dedicated
    FROM priced
    GROUP BY hospital, reported_as, is_dedicated
    QUALIFY row_number() OVER (PARTITION BY hospital, reported_as ORDER BY sum(day_cost), is_dedicated) = 1
),

cheapest AS (SELECT * FROM priced INNER JOIN cheaper_ways USING (hospital, reported_as, is_dedicated)),

as_booked AS (SELECT * FROM priced WHERE reported_as = 'before' AND NOT is_dedicated)

SELECT *, 0 AS savings, 0 AS urgent_room_savings
FROM as_booked
UNION ALL BY NAME
SELECT
    advised.*,
    (unmoved.day_cost - advised.day_cost)::DOUBLE AS savings,
    (as_booked.day_cost - unmoved.day_cost)::DOUBLE AS urgent_room_savings
FROM cheapest AS advised
INNER JOIN cheapest AS unmoved USING (hospital, surgery_date)
INNER JOIN as_booked USING (hospital, surgery_date)
WHERE advised.reported_as = 'after' AND unmoved.reported_as = 'before'
