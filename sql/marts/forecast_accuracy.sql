-- One row per hospital with forecast cases that have actual times. Each forecast was made before its day.
-- Grain: hospital
-- cases: The cases judged.
-- booking_error_minutes: The mean distance between the booked length and the actual one.
-- forecast_error_minutes: The same for the forecast's median.
-- within_interval_pct: The share of cases inside their 80% interval, which should be near 80.
SELECT
    hospital,
    count(*)::INTEGER AS cases,
    round(avg(abs(actual_minutes - planned_minutes)), 1) AS booking_error_minutes,
    round(avg(abs(actual_minutes - median_minutes)), 1) AS forecast_error_minutes,
    round(100 * count_if(actual_minutes BETWEEN low_minutes AND high_minutes) / count(*), 1)
        AS within_interval_pct
FROM forecasts
WHERE actual_minutes IS NOT NULL
GROUP BY hospital
ORDER BY hospital
