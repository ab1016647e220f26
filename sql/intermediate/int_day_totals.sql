-- One row per day and scenario: the staffing, overtime and cost, as planned and as expected.
WITH rooms AS (
    SELECT
        hospital, surgery_date, scenario,
        count(*)::INTEGER AS rooms,
        count_if(is_long)::INTEGER AS long_rooms,
        sum(shift_minutes)::INTEGER AS staffed_minutes,
        sum(overtime_minutes)::INTEGER AS overtime_minutes,
        sum(outside_minutes)::INTEGER AS outside_minutes,
        100 * sum(case_minutes - outside_minutes) / sum(shift_minutes) AS utilisation_pct,
        sum(greatest(0, shift_minutes - greatest(0, last_end_minute)))::INTEGER AS under_used_minutes,
        sum(over_used_minutes)::INTEGER AS over_used_minutes,
        -- Decimals add up the same in any order.
        sum(expected_overtime_minutes::DECIMAL(18, 9))::DOUBLE AS expected_overtime_minutes
    FROM int_room_days
    LEFT JOIN expected_rooms USING (hospital, surgery_date, scenario, room)
    GROUP BY ALL
),

delays AS (
    SELECT
        hospital, surgery_date, scenario,
        sum(expected_delay_minutes::DECIMAL(18, 9))::DOUBLE AS expected_delay_minutes
    FROM expected_cases
    GROUP BY ALL
)

SELECT
    rooms.*,
    expected_delay_minutes,
    money(int_rates, staffed_minutes, overtime_minutes) AS day_cost,
    money(int_rates, staffed_minutes, expected_overtime_minutes) AS expected_day_cost
FROM rooms
LEFT JOIN delays USING (hospital, surgery_date, scenario)
INNER JOIN int_rates USING (hospital)
