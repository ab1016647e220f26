-- One row per hospital and number of rooms kept for urgent cases: what that number costs on an average
-- planned day. The rooms work the short shift and are paid for whether used or not.
-- Grain: hospital, dedicated_rooms
-- dedicated_rooms: The number of rooms, from none to one more than any day could use.
-- days: The planned days that it was tried on.
-- urgent_minutes: Urgent case minutes a day.
-- overflow_minutes: Those that fit no dedicated room, and become overtime.
-- daily_cost: The rooms' shifts plus that overtime.
-- is_chosen: Whether this number costs least; of equals, the smallest.
SELECT
    hospital, dedicated_rooms,
    count(*)::INTEGER AS days,
    round(max(avg(overtime_minutes)) OVER (PARTITION BY hospital), 2) AS urgent_minutes,
    round(avg(overtime_minutes), 2) AS overflow_minutes,
    round(avg(cost::DECIMAL(24, 6)), 2) AS daily_cost,
    row_number() OVER (PARTITION BY hospital ORDER BY daily_cost, dedicated_rooms) = 1 AS is_chosen
FROM int_urgent_costs
GROUP BY hospital, dedicated_rooms
ORDER BY hospital, dedicated_rooms
