-- One row per hospital and metric: its pooled value in each scenario, and how its days vary.
-- Days are the unit of every interval and test, as the cases of one day are not independent.
WITH metrics AS (
    SELECT 'efficiency' AS topic, hospital, surgery_date, scenario, metric, amount, 1 AS per
    FROM int_efficiency_metrics
    UNION ALL
    SELECT 'surgeons' AS topic, hospital, surgery_date, scenario, metric, amount, per
    FROM int_surgeon_metrics
),

paired AS (
    SELECT
        topic, hospital, metric, surgery_date,
        max(amount::DOUBLE) FILTER (WHERE scenario = 'before' AND per > 0) AS amount_before,
        max(amount::DOUBLE) FILTER (WHERE scenario = 'after' AND per > 0) AS amount_after,
        max(per::DOUBLE) FILTER (WHERE scenario = 'before' AND amount IS NOT NULL) AS per_before,
        max(per::DOUBLE) FILTER (WHERE scenario = 'after' AND amount IS NOT NULL) AS per_after,
        amount_after / per_after - amount_before / per_before AS change
    FROM metrics
    GROUP BY topic, hospital, metric, surgery_date
)

SELECT
    topic, hospital, metric,
    count(per_after)::INTEGER AS days,
    sum(amount_before) AS total_before,
    sum(amount_after) AS total_after,
    total_before / sum(per_before) AS mean_before,
    total_after / sum(per_after) AS mean_after,
    stddev_samp(amount_before / per_before) AS sd_before,
    stddev_samp(amount_after / per_after) AS sd_after,
    count(change) AS pairs,
    avg(change) AS mean_change,
    round(stddev_samp(change), 9) AS sd_change
FROM paired
GROUP BY topic, hospital, metric
