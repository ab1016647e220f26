-- One row per day that the roster is drawn from. The later half of each weekday's days is priced, in up to
-- five splits, each under a roster that was chosen on the days before it. The other days have no split.
WITH numbered AS (
    SELECT
        hospital, surgery_date, is_followed,
        isodow(surgery_date)::INTEGER AS weekday_number,
        if(is_followed, coalesce(expected_savings, savings), 0) AS day_by_day_savings,
        if(count(*) OVER same_weekday < 3, 0, count(*) OVER same_weekday // 2) AS priced_days,
        row_number() OVER (same_weekday ORDER BY surgery_date DESC) - 1 AS later_days
    FROM int_urgent_days
    INNER JOIN int_plans USING (hospital, surgery_date)
    WINDOW same_weekday AS (PARTITION BY hospital, isodow(surgery_date))
)

SELECT
    hospital, surgery_date, is_followed, weekday_number, day_by_day_savings,
    if(later_days < priced_days, later_days * least(5, priced_days) // priced_days, NULL)::INTEGER AS split
FROM numbered
