-- One row per day of an extract whose date is likely to be mistyped: one or two days, over 60 days from any
-- other, in an extract that has at least twice as many rows elsewhere. All a hospital's messages count as one
-- extract, numbered 0.
WITH booked_days AS (
    SELECT hospital, surgery_date, if(message_turn IS NULL, extract_id, 0) AS source, count(*) AS day_rows
    FROM stored_rows
    WHERE rejection IS NULL
    GROUP BY ALL
),

gaps AS (
    SELECT
        *,
        surgery_date - lag(surgery_date) OVER (PARTITION BY hospital, source ORDER BY surgery_date) AS gap
    FROM booked_days
),

runs AS (
    SELECT *, count(*) FILTER (gap > 60) OVER (PARTITION BY hospital, source ORDER BY surgery_date) AS run
    FROM gaps
),

sized AS (
    SELECT *, count(*) OVER own AS run_days, sum(day_rows) OVER own AS run_rows
    FROM runs
    WINDOW own AS (PARTITION BY hospital, source, run)
)

SELECT hospital, source, surgery_date
FROM sized
QUALIFY run_days <= 2 AND 2 * run_rows <= max(run_rows) OVER (PARTITION BY hospital, source)
