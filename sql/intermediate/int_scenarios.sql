-- One row per planned day and scenario: its totals at booked, forecast and actual lengths, side by side.
-- Savings are counted from the scenario `before`.
-- Built by month.
WITH planned AS (SELECT * FROM int_day_totals WHERE basis = 'booked' AND scenario IN ('before', 'after')),

expected AS (SELECT * FROM int_day_totals WHERE basis = 'forecast'),

realised AS (SELECT * FROM int_day_totals WHERE basis = 'actual')

SELECT
    hospital, surgery_date, scenario, planned.rooms, planned.long_rooms, planned.staffed_minutes,
    planned.overtime_minutes::INTEGER AS overtime_minutes,
    planned.utilisation_pct, planned.under_used_minutes, planned.over_used_minutes,
    coalesce(expected.late_rooms, planned.late_rooms) AS late_rooms,
    (first(planned.day_cost) OVER booked_first - planned.day_cost)::DOUBLE AS savings,
    expected.overtime_minutes AS expected_overtime_minutes,
    expected.delay_minutes AS expected_delay_minutes,
    (first(expected.day_cost) OVER booked_first - expected.day_cost)::DOUBLE AS expected_savings,
    realised.overtime_minutes::INTEGER AS realised_overtime_minutes,
    realised.utilisation_pct AS realised_utilisation_pct,
    realised.under_used_minutes AS realised_under_used_minutes,
    realised.over_used_minutes AS realised_over_used_minutes,
    realised.delay_minutes::INTEGER AS realised_delay_minutes,
    if(recovery_beds IS NULL, NULL, realised.held_minutes) AS realised_held_minutes,
    (first(realised.day_cost) OVER booked_first - realised.day_cost)::DOUBLE AS realised_savings
FROM planned
INNER JOIN day_plans USING (hospital, surgery_date)
LEFT JOIN expected USING (hospital, surgery_date, scenario)
LEFT JOIN realised USING (hospital, surgery_date, scenario)
WINDOW booked_first AS (PARTITION BY hospital, surgery_date ORDER BY scenario = 'after')
