-- One row per day that the roster is drawn from. The last third of each weekday's days is held back, to
-- price a roster that was chosen without them.
SELECT
    hospital, surgery_date, is_followed, hospitals.short_shift_minutes, hospitals.long_shift_minutes,
    staffed_minute_cost,
    isodow(surgery_date)::INTEGER AS weekday_number,
    -- Were overflow cheaper than a shift, it would pay to roster nobody.
    greatest(overtime_minute_cost, staffed_minute_cost) AS overflow_minute_cost,
    if(is_followed, coalesce(expected_savings, savings), 0) AS day_by_day_savings,
    3 * row_number() OVER (same_weekday ORDER BY surgery_date DESC) <= count(*) OVER same_weekday AS is_priced
FROM int_urgent_days
INNER JOIN int_day_costs USING (hospital, surgery_date)
INNER JOIN stg_hospitals AS hospitals USING (hospital)
WINDOW same_weekday AS (PARTITION BY hospital, isodow(surgery_date))
