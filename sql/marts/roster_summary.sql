-- One row per hospital with planned days: what rescheduling saves when rooms are rostered by weekday, weeks
-- ahead. The figures are NULL until some weekday has three days, so that one can be held back and priced.
-- Grain: hospital
-- days: The planned days whose plans are up to date.
-- priced_days: The later ones, on which the figures are measured, under rosters chosen on the days before.
-- is_history_short: Whether any weekday has fewer than 12 days, which is too few to rely on.
-- roster_savings: A day's mean cost as booked less its cost as advised, each under its own trial roster.
-- roster_savings_low: The lower end of its 95% confidence interval, over days or over splits, whichever is
--   wider; NULL with fewer than two priced days.
-- roster_savings_high: The upper end of that interval.
-- day_by_day_savings: The headline savings on the same days, which take staffing to follow each day's plan.
-- bookable_hours_a_week: The rostered room hours freed in a week, less any overflow added; never negative.
-- typical_case_minutes: The mean booked length of a non-urgent case, with its turnover.
-- typical_cases_a_week: How many whole cases of that length the bookable hours hold.
WITH paired AS (
    SELECT
        hospital, weekday_number, split, day_by_day_savings,
        booked.day_cost - advised.day_cost AS saved,
        booked.rostered_minutes - advised.rostered_minutes AS freed_minutes,
        advised.overflow_minutes - booked.overflow_minutes AS added_minutes
    FROM int_roster_days
    INNER JOIN int_roster_trial AS booked USING (hospital, surgery_date)
    INNER JOIN int_roster_trial AS advised USING (hospital, surgery_date)
    WHERE booked.scenario = 'before' AND advised.scenario = 'after' AND split IS NOT NULL
),

savings AS (
    SELECT
        hospital,
        avg(saved::DECIMAL(24, 6)) AS mean_saved,
        avg(day_by_day_savings::DECIMAL(24, 6)) AS mean_day_by_day
    FROM paired
    GROUP BY hospital
),

splits AS (SELECT hospital, avg(saved::DECIMAL(24, 6)) AS saved FROM paired GROUP BY hospital, split),

-- The days of one split share their rosters' luck, which only the spread between splits shows.
samples AS (
    SELECT hospital, count(*) AS days, stddev_samp(saved ORDER BY saved) AS sd FROM paired GROUP BY hospital
    UNION ALL
    SELECT hospital, count(*) AS days, stddev_samp(saved ORDER BY saved) AS sd FROM splits GROUP BY hospital
),

margins AS (
    SELECT hospital, max(margin_per_sd * sd) AS margin
    FROM samples
    INNER JOIN int_margins USING (days)
    GROUP BY hospital
),

weekdays AS (
    SELECT hospital, avg(freed_minutes) AS freed_minutes, avg(added_minutes::DECIMAL(18, 6)) AS added_minutes
    FROM paired
    GROUP BY hospital, weekday_number
),

weeks AS (
    SELECT hospital, greatest(0, sum(freed_minutes) - greatest(0, sum(added_minutes))) AS bookable_minutes
    FROM weekdays
    GROUP BY hospital
),

lengths AS (
    SELECT hospital, avg(planned_minutes + turnover_minutes) AS case_minutes
    FROM planned_cases
    INNER JOIN int_roster_days USING (hospital, surgery_date)
    GROUP BY hospital
),

history AS (
    SELECT
        hospital,
        sum(days)::INTEGER AS all_days,
        sum(priced_days)::INTEGER AS priced_days,
        bool_or(is_history_short) AS is_history_short
    FROM roster
    WHERE scenario = 'after'
    GROUP BY hospital
)

SELECT
    hospital,
    all_days AS days,
    priced_days, is_history_short,
    round(mean_saved, 2) AS roster_savings,
    round(mean_saved - margin, 2) AS roster_savings_low,
    round(mean_saved + margin, 2) AS roster_savings_high,
    round(mean_day_by_day, 2) AS day_by_day_savings,
    round(bookable_minutes / 60, 1) AS bookable_hours_a_week,
    round(case_minutes, 1) AS typical_case_minutes,
    floor(bookable_minutes / case_minutes)::INTEGER AS typical_cases_a_week
FROM history
INNER JOIN lengths USING (hospital)
LEFT JOIN weeks USING (hospital)
LEFT JOIN savings USING (hospital)
LEFT JOIN margins USING (hospital)
ORDER BY hospital
