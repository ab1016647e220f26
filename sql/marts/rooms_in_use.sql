-- One row per hospital, basis, scenario and quarter of an hour: the rooms that hold a case, on an average day.
-- This is the paper's Figure 6. A room in use for 5 of the 15 minutes counts as a third.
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

day_counts AS (
    SELECT hospital, 'planned' AS basis, count(*)::INTEGER AS days FROM int_day_actuals GROUP BY hospital
    UNION ALL
    SELECT hospital, 'realised' AS basis, count_if(is_replayed)::INTEGER AS days
    FROM int_day_actuals
    GROUP BY hospital
),

quarters AS (
    SELECT *, 15 * unnest(range(floor(busy_from / 15)::INTEGER, ceil(busy_until / 15)::INTEGER)) AS start_minute
    FROM busy
    WHERE busy_until > busy_from
),

daily AS (
    SELECT
        hospital, basis, scenario, start_minute, surgery_date,
        sum(least(busy_until, start_minute + 15) - greatest(busy_from, start_minute))::BIGINT AS room_minutes
    FROM quarters
    GROUP BY ALL
),

-- From sums, so that the days with no room in use count too.
moments AS (
    SELECT
        hospital, basis, scenario, start_minute, days,
        sum(room_minutes) / days / 15 AS rooms,
        sqrt((days * sum(room_minutes * room_minutes) - sum(room_minutes) * sum(room_minutes))
            / nullif(days * (days - 1), 0)) / 15 AS sd
    FROM daily
    INNER JOIN day_counts USING (hospital, basis)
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
