-- One row per day, scenario and basis: the evaluator's rooms and cases, added up.
-- Decimals add up the same in any order.
-- Built by month.
WITH rooms AS (
    SELECT
        hospital, surgery_date, scenario, basis,
        count(*)::INTEGER AS rooms,
        count_if(is_long)::INTEGER AS long_rooms,
        sum(shift_minutes)::INTEGER AS staffed_minutes,
        sum(overtime_minutes::DECIMAL(18, 9))::DOUBLE AS overtime_minutes,
        100 * sum(in_shift_minutes) / nullif(sum(shift_minutes), 0) AS utilisation_pct,
        sum(under_used_minutes::DECIMAL(18, 9))::DOUBLE AS under_used_minutes,
        sum(over_used_minutes::DECIMAL(18, 9))::DOUBLE AS over_used_minutes,
        sum(late_chance)::DOUBLE AS late_rooms,
        sum(cost) AS day_cost
    FROM evaluated_rooms
    GROUP BY ALL
),

waits AS (
    SELECT
        hospital, surgery_date, scenario, basis,
        sum(delay_minutes::DECIMAL(18, 9))::DOUBLE AS delay_minutes,
        sum(held_minutes)::INTEGER AS held_minutes
    FROM evaluated_cases
    GROUP BY ALL
)

SELECT *
FROM rooms
LEFT JOIN waits USING (hospital, surgery_date, scenario, basis)
