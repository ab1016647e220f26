-- One row per hospital, scenario and length of open interval, longest first. An open interval is planned time
-- between two cases in a room, beyond its turnover. The running totals are the paper's Figure 5.
-- After is what following the advice gives: a day that is neither recommended nor accepted counts as booked.
-- Grain: hospital, scenario, interval_minutes
-- interval_minutes: The length.
-- intervals: How many intervals have it.
-- running_intervals: How many are at least this long.
-- running_open_pct: Their share of all open minutes.
WITH lengths AS (
    SELECT hospital, reported_as AS scenario, open_minutes AS interval_minutes, count(*)::INTEGER AS intervals
    FROM int_room_sequence
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    WHERE open_minutes > 0
    GROUP BY hospital, reported_as, open_minutes
)

SELECT
    hospital, scenario, interval_minutes, intervals,
    (sum(intervals) OVER longest_first)::INTEGER AS running_intervals,
    round(
        100 * sum(intervals * interval_minutes) OVER longest_first
        / sum(intervals * interval_minutes) OVER (PARTITION BY hospital, scenario),
        2
    ) AS running_open_pct
FROM lengths
WINDOW longest_first AS (PARTITION BY hospital, scenario ORDER BY interval_minutes DESC)
ORDER BY hospital ASC, scenario DESC, interval_minutes DESC
