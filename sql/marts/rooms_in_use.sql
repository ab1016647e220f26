-- One row per hospital, basis, scenario and quarter of an hour: the rooms in use on an average day.
-- This is the paper's Figure 6. A room in use for 5 of the 15 minutes counts as a third.
-- A quarter in which no room is ever in use has no row.
-- After is what following the advice gives: a day that is neither recommended nor accepted counts as booked.
-- Grain: hospital, basis, scenario, start_minute
-- basis: `planned` over all days, or `realised` over the replayed days.
-- start_minute: The quarter's start, in minutes from the day's start.
-- days: The days behind the mean.
-- rooms_mean: The mean number of rooms in use.
-- rooms_low: The lower end of its 95% confidence interval; NULL with fewer than two days.
-- rooms_high: The upper end of that interval.
WITH counted AS (
    SELECT hospital, basis, reported_as AS scenario, count(*)::INTEGER AS days
    FROM int_drawn_days
    GROUP BY hospital, basis, reported_as
),

-- From sums, so that the days with no room in use count too.
moments AS (
    SELECT
        hospital, basis, scenario, start_minute, days,
        sum(minutes) / days / 15 AS rooms,
        days * sum(squares) - sum(minutes) * sum(minutes) AS scatter,
        sqrt(scatter / nullif(days * (days - 1), 0)) / 15 AS sd
    FROM int_rooms_in_use
    INNER JOIN counted USING (hospital, basis, scenario)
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
