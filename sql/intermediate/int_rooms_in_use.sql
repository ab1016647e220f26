-- One row per hospital, month, basis, scenario and quarter of an hour: the sums behind the rooms in use.
-- Built by month.
WITH busy AS (
    SELECT
        hospital, surgery_date, scenario,
        'planned' AS basis,
        greatest(start_minute, previous_end_minute) AS busy_from,
        end_minute AS busy_until
    FROM int_room_sequence
    UNION ALL
    SELECT hospital, surgery_date, scenario, 'realised' AS basis, start_minute, end_minute
    FROM int_replay
),

-- Millions of quarters group faster on one sorted number than on four columns.
numbered_days AS MATERIALIZED (
    SELECT *, (row_number() OVER ())::INTEGER AS day_number FROM int_drawn_days
),

by_day AS MATERIALIZED (
    SELECT day_number, busy_from, busy_until
    FROM busy
    INNER JOIN numbered_days USING (hospital, surgery_date, scenario, basis)
    WHERE busy_until > busy_from
    ORDER BY day_number
),

quarters AS (
    SELECT *, unnest(range(15 * floor(busy_from / 15)::INTEGER, busy_until, 15))::INTEGER AS start_minute
    FROM by_day
),

daily AS (
    SELECT
        day_number, start_minute,
        sum(least(busy_until, start_minute + 15) - greatest(busy_from, start_minute))::BIGINT AS room_minutes
    FROM quarters
    GROUP BY ALL
)

SELECT
    hospital, basis, start_minute,
    reported_as AS scenario,
    date_trunc('month', surgery_date)::DATE AS month,
    sum(room_minutes)::BIGINT AS minutes,
    sum(room_minutes * room_minutes)::BIGINT AS squares
FROM daily
INNER JOIN numbered_days USING (day_number)
GROUP BY hospital, basis, start_minute, reported_as, month
