-- One row per hospital and number of rooms kept for urgent cases: what that number costs on an average
-- planned day. The rooms work the short shift and are paid for whether used or not.
-- Grain: hospital, dedicated_rooms
-- dedicated_rooms: The number of rooms, from none to one more than any day could use.
-- days: The planned days that it was tried on.
-- urgent_minutes: Urgent case minutes a day.
-- overflow_minutes: Those that fit no dedicated room, and become overtime.
-- daily_cost: The rooms' shifts plus that overtime.
-- is_chosen: Whether this number costs least; of equals, the smallest.
WITH history AS (
    SELECT hospital, count(*) AS days, avg(shift_minutes) AS shift_minutes
    FROM int_urgent_days
    GROUP BY ALL
),

demand AS (
    SELECT hospital, room_number, sum(planned_minutes) AS planned_minutes
    FROM int_urgent_fill
    GROUP BY ALL
),

candidates AS (
    SELECT hospital, unnest(range(coalesce(max(room_number), 0) + 2))::INTEGER AS dedicated_rooms
    FROM history
    LEFT JOIN demand USING (hospital)
    GROUP BY hospital
),

priced AS (
    SELECT
        hospital, dedicated_rooms, days,
        coalesce(sum(planned_minutes), 0) / days AS urgent_minutes,
        coalesce(sum(planned_minutes) FILTER (WHERE room_number IS NULL OR room_number > dedicated_rooms), 0)
        / days AS overflow_minutes,
        dedicated_rooms * shift_minutes AS staffed_minutes
    FROM candidates
    INNER JOIN history USING (hospital)
    LEFT JOIN demand USING (hospital)
    GROUP BY hospital, dedicated_rooms, days, shift_minutes
)

SELECT
    hospital, dedicated_rooms,
    days::INTEGER AS days,
    round(urgent_minutes, 2) AS urgent_minutes,
    round(overflow_minutes, 2) AS overflow_minutes,
    round(money(int_rates, staffed_minutes, priced.overflow_minutes), 2) AS daily_cost,
    row_number() OVER (PARTITION BY hospital ORDER BY daily_cost, dedicated_rooms) = 1 AS is_chosen
FROM priced
INNER JOIN int_rates USING (hospital)
ORDER BY hospital, dedicated_rooms
