-- One row per hospital and scope: how the rooms were booked and how cases ran, before any rescheduling.
-- This is the paper's Table 2, with the measures that managers track. Means and deviations are over days.
-- Grain: hospital, scope
-- scope: `all` cases, or the `non_urgent` ones.
-- short_rooms_mean: Rooms a day on the short shift, or on the only one.
-- short_rooms_sd: Its standard deviation.
-- long_rooms_mean: Rooms a day on the longer of two shifts.
-- long_rooms_sd: Its standard deviation.
-- utilisation_pct_mean: Booked case minutes within shifts, as a percentage of staffed minutes.
-- utilisation_pct_sd: Its standard deviation.
-- surgeons_mean: Surgeons a day.
-- surgeons_sd: Its standard deviation.
-- multi_case_surgeons_mean: Surgeons a day with more than one case.
-- multi_case_surgeons_sd: Its standard deviation.
-- multi_case_lists_pct: The share of surgeons' days with more than one case.
-- multi_case_list_cases_mean: Cases on such a day.
-- multi_case_list_cases_sd: Its standard deviation.
-- cases_with_actuals: The cases with actual times. The columns below are about them, and NULL with none.
-- within_booking_pct: The share that took no longer than booked.
-- mean_overrun_minutes: The mean excess of those that took longer.
-- first_case_on_time_pct: The share of rooms' days whose first non-urgent case, as they really ran, began at
--   most 5 minutes after the first booked start.
-- mean_turnover_minutes: The mean time from one case's end to the room's next start, when 90 minutes or less
--   and staffed throughout.
WITH rooms AS (
    SELECT
        hospital,
        scenario AS scope,
        round(avg(rooms - long_rooms), 2) AS short_rooms_mean,
        round(stddev_samp(rooms - long_rooms), 2) AS short_rooms_sd,
        round(avg(long_rooms), 2) AS long_rooms_mean,
        round(stddev_samp(long_rooms), 2) AS long_rooms_sd,
        round(avg(utilisation_pct), 2) AS utilisation_pct_mean,
        round(stddev_samp(utilisation_pct), 2) AS utilisation_pct_sd
    FROM int_day_totals
    WHERE basis = 'booked' AND scenario IN ('all', 'non_urgent')
    GROUP BY hospital, scenario
),

lists AS (
    SELECT hospital, scope, surgery_date, surgeon, count(*) AS cases
    FROM stg_cases
    INNER JOIN int_scopes USING (is_urgent)
    WHERE status != 'cancelled_before'
    GROUP BY ALL
),

list_sizes AS (
    SELECT
        hospital, scope,
        round(100 * count_if(cases > 1) / count(*), 2) AS multi_case_lists_pct,
        round(avg(cases) FILTER (WHERE cases > 1), 2) AS multi_case_list_cases_mean,
        round(stddev_samp(cases) FILTER (WHERE cases > 1), 2) AS multi_case_list_cases_sd
    FROM lists
    GROUP BY hospital, scope
),

daily_surgeons AS (
    SELECT hospital, scope, surgery_date, count(*) AS surgeons, count_if(cases > 1) AS multi_case_surgeons
    FROM lists
    GROUP BY ALL
),

surgeons AS (
    SELECT
        hospital, scope,
        round(avg(surgeons), 2) AS surgeons_mean,
        round(stddev_samp(surgeons), 2) AS surgeons_sd,
        round(avg(multi_case_surgeons), 2) AS multi_case_surgeons_mean,
        round(stddev_samp(multi_case_surgeons), 2) AS multi_case_surgeons_sd
    FROM daily_surgeons
    GROUP BY hospital, scope
),

recorded AS (
    SELECT
        hospital, scope,
        count(*)::INTEGER AS cases_with_actuals,
        round(100 * count_if(actual_minutes <= planned_minutes) / count(*), 2) AS within_booking_pct,
        round(avg(actual_minutes - planned_minutes) FILTER (WHERE actual_minutes > planned_minutes), 2)
            AS mean_overrun_minutes,
        round(100 * avg(is_first_on_time::INTEGER), 2) AS first_case_on_time_pct,
        round(avg(turnover_minutes), 2) AS mean_turnover_minutes
    FROM stg_room_cases
    INNER JOIN int_scopes USING (is_urgent)
    WHERE actual_minutes IS NOT NULL
    GROUP BY hospital, scope
)

SELECT * REPLACE (coalesce(cases_with_actuals, 0) AS cases_with_actuals)
FROM rooms
INNER JOIN surgeons USING (hospital, scope)
INNER JOIN list_sizes USING (hospital, scope)
LEFT JOIN recorded USING (hospital, scope)
ORDER BY hospital, scope
