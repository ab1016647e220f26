-- One row per hospital, basis, scenario and quarter of an hour: the rooms in use on an average day.
-- This is the paper's Figure 6. A room in use for 5 of the 15 minutes counts as a third.
-- A quarter in which no room is ever in use has no row.
-- Grain: hospital, basis, scenario, start_minute
-- basis: `planned` over all days, or `realised` over the replayed days.
-- start_minute: The quarter's start, in minutes from the day's start.
-- days: The days behind the mean.
-- rooms_mean: The mean number of rooms in use.
-- rooms_low: The lower end of its 95% confidence interval; NULL with fewer than two days.
-- rooms_high: The upper end of that interval.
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
    SELECT
        hospital, surgery_date, scenario, basis,
        (row_number() OVER ())::INTEGER AS day_number,
        (count(*) OVER (PARTITION BY hospital, scenario, basis))::INTEGER AS days
    FROM int_scenarios
    INNER JOIN int_plans USING (hospital, surgery_date)
    INNER JOIN (VALUES ('planned'), ('realised')) AS bases (basis) ON bases.basis = 'planned' OR is_replayed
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
),

-- From sums, so that the days with no room in use count too.
moments AS (
    SELECT
        hospital, basis, scenario, start_minute, days,
        sum(room_minutes) / days / 15 AS rooms,
        days * sum(room_minutes * room_minutes) - sum(room_minutes) * sum(room_minutes) AS scatter,
        sqrt(scatter / nullif(days * (days - 1), 0)) / 15 AS sd
    FROM daily
    INNER JOIN numbered_days USING (day_number)
    GROUP BY hospital, basis, scenario, start_minute, days
)

SELECT
    hospital, basis, scenario, days,
    start_minute::INTEGER AS start_minute,
    round(rooms, 3) AS rooms_mean,
    round(rooms - margin_per_sd * sd, 3) AS rooms_low,
    round(rooms + margin_per_sd * sd, 3) AS rooms_high
FROM moments
LEFT JOIN int_margins USING (days)
ORDER BY hospital ASC, basis ASC, scenario DESC, start_minute ASC
