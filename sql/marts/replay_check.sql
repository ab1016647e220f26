-- One row per hospital with replayed days: the booked days as they were recorded, replayed and expected.
-- It shows how far the replay can be trusted. Accepted days are left out, as they did not run as booked.
-- Grain: hospital
-- days: The replayed days behind the means.
-- recorded_overtime_minutes: Overtime a day, by the actual times as they stand.
-- replayed_overtime_minutes: The same when the booked day is replayed with actual lengths.
-- expected_overtime_minutes: The same by the forecasts; NULL under `staffing`.
-- recorded_delay_minutes: The minutes that a day's cases waited, by the actual times as they stand.
-- replayed_delay_minutes: The same in the replay.
-- expected_delay_minutes: The same by the forecasts.
-- is_apart: Whether either replayed figure is off the recorded one by more than 15% and 15 minutes.
SELECT
    hospital,
    count(*)::INTEGER AS days,
    round(avg(recorded.overtime_minutes), 2) AS recorded_overtime_minutes,
    round(avg(realised_overtime_minutes), 2) AS replayed_overtime_minutes,
    round(avg(booked.expected_overtime_minutes::DECIMAL(18, 9)), 2) AS expected_overtime_minutes,
    round(avg(recorded.delay_minutes), 2) AS recorded_delay_minutes,
    round(avg(realised_delay_minutes), 2) AS replayed_delay_minutes,
    round(avg(booked.expected_delay_minutes::DECIMAL(18, 9)), 2) AS expected_delay_minutes,
    abs(replayed_overtime_minutes - recorded_overtime_minutes) > 0.15 * greatest(100, recorded_overtime_minutes)
    OR abs(replayed_delay_minutes - recorded_delay_minutes) > 0.15 * greatest(100, recorded_delay_minutes)
        AS is_apart
FROM int_day_totals AS recorded
INNER JOIN int_scenarios AS booked USING (hospital, surgery_date, scenario)
INNER JOIN day_plans USING (hospital, surgery_date)
WHERE basis = 'recorded' AND acceptance IS NULL
GROUP BY hospital
ORDER BY hospital
