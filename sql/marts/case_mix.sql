-- One row per hospital and service: its share of the scheduled cases, and how long they are.
-- Grain: hospital, service
-- service: The service; NULL for cases that name none.
-- cases: Its scheduled cases, urgent ones included.
-- urgent_cases: Those that are urgent.
-- cases_pct: Its share of the hospital's cases.
-- planned_minutes_mean: The mean booked length.
-- planned_minutes_sd: Its standard deviation.
-- within_booking_pct: Of its cases with actual times, the share that took no longer than booked.
-- mean_overrun_minutes: The mean excess of those that took longer.
WITH scheduled AS (
    SELECT
        hospital, service, is_urgent, planned_minutes,
        if(status = 'booked', actual_minutes - planned_minutes, NULL) AS excess_minutes
    FROM stg_cases
    WHERE status != 'cancelled_before'
)

SELECT
    hospital, service,
    count(*)::INTEGER AS cases,
    count_if(is_urgent)::INTEGER AS urgent_cases,
    round(100 * count(*) / sum(count(*)) OVER (PARTITION BY hospital), 2) AS cases_pct,
    round(avg(planned_minutes), 2) AS planned_minutes_mean,
    round(stddev_samp(planned_minutes), 2) AS planned_minutes_sd,
    round(100 * avg((excess_minutes <= 0)::INTEGER), 2) AS within_booking_pct,
    round(avg(excess_minutes) FILTER (WHERE excess_minutes > 0), 2) AS mean_overrun_minutes
FROM scheduled
GROUP BY hospital, service
ORDER BY hospital ASC, cases DESC, service ASC
