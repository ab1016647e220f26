-- One row per scenario and case planned for expected cost: how it is likely to run, by the forecasts.
-- It takes no account of actual times. On the day itself, `orsched today` does.
-- Built by month.
-- Grain: hospital, surgery_date, case_id, scenario
-- expected_delay_minutes: The minutes that it can expect to wait for its room or its surgeon.
-- likely_end: It is as likely to end before this time as after it.
-- late_end: It ends by this time on nine days in ten.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
SELECT
    hospital, surgery_date, case_id, scenario,
    round(delay_minutes, 2) AS expected_delay_minutes,
    day_start + to_minutes(likely_end_minute) AS likely_end,
    day_start + to_minutes(late_end_minute) AS late_end,
    is_followed
FROM evaluated_cases
INNER JOIN day_plans USING (hospital, surgery_date)
INNER JOIN int_followed USING (hospital, surgery_date)
WHERE basis = 'forecast'
ORDER BY hospital ASC, surgery_date ASC, scenario DESC, case_id ASC
