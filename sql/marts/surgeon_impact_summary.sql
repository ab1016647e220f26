-- One row per hospital and metric: what the advice does to surgeons, over all days together.
-- This is the paper's Table 6. Delays come from the replayed days alone.
-- After is what following the advice gives: a day that is neither recommended nor accepted counts as booked.
-- Grain: hospital, metric
-- metric: The measure; its name ends in its unit, except for counts and the gain-sharing budgets.
-- days: The days behind it.
-- value_before: Its value as booked; NULL where it has no meaning or no data.
-- value_after: Its value as advised.
-- p_value: Of the paired t test over days that the two are the same; NULL with too little data.
WITH pooled AS (
    SELECT hospital, metric, days, mean_before AS value_before, mean_after AS value_after, p_value
    FROM int_metric_moments
    INNER JOIN int_paired_tests USING (hospital, metric)
    WHERE topic = 'surgeons'
),

-- A percentage's amount is 100 for each case or list that it counts.
counts AS (
    SELECT
        hospital, days,
        replace(metric, '_pct', '_count') AS metric,
        total_before / 100 AS value_before,
        total_after / 100 AS value_after
    FROM int_metric_moments
    WHERE metric LIKE 'type%pct' OR metric LIKE '%report_pct'
),

spreads AS (
    SELECT
        hospital,
        'spread_sd_minutes' AS metric,
        count(DISTINCT surgery_date) AS days,
        stddev_samp(spread_minutes_before) AS value_before,
        stddev_samp(if(is_followed, spread_minutes_after, spread_minutes_before)) AS value_after
    FROM surgeon_days
    GROUP BY hospital
),

added_idle AS (
    SELECT
        hospital, surgery_date,
        sum(if(is_followed, idle_minutes_after - idle_minutes_before, 0)) AS added_minutes
    FROM surgeon_days
    GROUP BY ALL
),

budgets AS (
    SELECT
        hospital,
        replace(metric, 'savings', 'budget_per_idle_minute') AS metric,
        count(amount) AS days,
        sum(amount) / nullif(greatest(0, sum(added_minutes) FILTER (WHERE amount IS NOT NULL)), 0)
            AS value_after
    FROM int_efficiency_metrics
    INNER JOIN added_idle USING (hospital, surgery_date)
    WHERE scenario = 'after' AND metric IN ('savings', 'with_urgent_savings')
    GROUP BY hospital, metric
),

together AS (
    SELECT * FROM pooled
    UNION ALL BY NAME
    SELECT * FROM counts
    UNION ALL BY NAME
    SELECT * FROM spreads
    UNION ALL BY NAME
    SELECT * FROM budgets
)

SELECT
    hospital, metric,
    days::INTEGER AS days,
    round(value_before, 2) AS value_before,
    round(value_after, 2) AS value_after,
    round(p_value, 6) AS p_value
FROM together
ORDER BY hospital, metric
