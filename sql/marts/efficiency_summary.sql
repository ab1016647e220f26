-- One row per hospital and metric: its daily mean before and after, with 95% confidence intervals over days.
-- This is the paper's Table 5. Savings are counted from the booked plan, so they are 0 before.
-- After is what following the advice gives: a day that is neither recommended nor accepted counts as booked.
-- Grain: hospital, metric
-- metric: The measure, as planned for non-urgent cases. `realised_` ones are a replay, not money saved;
--   `comparable_` ones are planned, over just the replayed days; `with_urgent_` ones take in urgent cases;
--   `expected_` ones come from the forecasts, for days planned for expected cost.
--   `urgent_room_savings` is what dedicated urgent rooms save with nothing rescheduled.
-- days: The days behind the means; 0 when no day has what the metric needs.
-- mean_before: The daily mean as booked.
-- low_before: The lower end of its interval; NULL with fewer than two days.
-- high_before: The upper end of its interval.
-- mean_after: The daily mean as advised.
-- low_after: The lower end of its interval.
-- high_after: The upper end of its interval.
-- p_value: Of the paired t test that before and after are the same; NULL when the change never varies.
SELECT
    hospital, metric, days,
    round(mean_before, 2) AS mean_before,
    round(mean_before - margin_per_sd * sd_before, 2) AS low_before,
    round(mean_before + margin_per_sd * sd_before, 2) AS high_before,
    round(mean_after, 2) AS mean_after,
    round(mean_after - margin_per_sd * sd_after, 2) AS low_after,
    round(mean_after + margin_per_sd * sd_after, 2) AS high_after,
    round(p_value, 6) AS p_value
FROM int_metric_moments
INNER JOIN int_paired_tests USING (hospital, metric)
LEFT JOIN int_margins USING (days)
WHERE topic = 'efficiency' AND (days > 0 OR NOT (metric LIKE 'expected%' OR metric = 'realised_held_minutes'))
ORDER BY hospital, metric
