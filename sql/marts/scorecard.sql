-- One row per month and measure, for the hospital and each service, surgeon and room. Only past days count.
-- A measure that the data cannot give has no row.
-- Grain: hospital, month, level, name, measure
-- month: The first day of the month.
-- level: `hospital`, `service`, `surgeon` or `room`.
-- name: The name of that hospital, service, surgeon or room.
-- measure: `utilisation_pct`, `first_case_on_time_pct`, `turnover_minutes`, `early_finish_pct`,
--   `late_finish_pct`, `cancelled_on_day_pct` or `booked_accurately_pct`.
-- observations: The sessions, first cases, turnovers, rooms' days or cases behind the value.
-- value: The figure for the month.
-- low: The lower end of its 95% interval; NULL for utilisation or turnover with one observation.
-- high: The upper end.
-- previous_value: The figure for the month before, if there is one.
-- trend: `higher` or `lower` where the two months' intervals do not overlap, and otherwise `unclear`.
WITH quantiles AS (SELECT days AS capped_n, margin_per_sd * sqrt(days) AS t FROM int_margins),

estimates AS (
    SELECT
        hospital, month, level, name, measure, n,
        y / x AS ratio,
        if(measure = 'turnover_minutes', 1, 100) AS scale,
        -- Wilson's interval for a share, and Student's for a mean or a ratio.
        if(yy IS NULL, (ratio + 1.96 ** 2 / (2 * n)) / (1 + 1.96 ** 2 / n), ratio) AS centre,
        if(
            yy IS NULL,
            1.96 * sqrt(ratio * (1 - ratio) / n + (1.96 / (2 * n)) ** 2) / (1 + 1.96 ** 2 / n),
            t * sqrt(abs(yy - 2 * ratio * xy + ratio * ratio * xx) * n / nullif(n - 1, 0)) / x
        ) AS margin
    FROM int_scorecard_sums
    LEFT JOIN quantiles ON least(n, 200) = capped_n
    -- An extract with no cancellation at all is taken to leave them out.
    WHERE
        measure != 'cancelled_on_day_pct'
        OR hospital IN (SELECT hospital FROM stg_cases WHERE status = 'cancelled_on_day')
),

figures AS (
    SELECT
        hospital, month, level, name, measure,
        n::INTEGER AS observations,
        round(scale * ratio, 2) AS value,
        round(if(margin > centre, 0, scale * (centre - margin)), 2) AS low,
        round(if(scale * (centre + margin) > 100 AND scale = 100, 100, scale * (centre + margin)), 2) AS high
    FROM estimates
),

earlier AS (SELECT * REPLACE ((month + INTERVAL 1 MONTH)::DATE AS month) FROM figures)

SELECT
    figures.*,
    earlier.value AS previous_value,
    CASE
        WHEN figures.low > earlier.high THEN 'higher'
        WHEN figures.high < earlier.low THEN 'lower'
        WHEN earlier.value IS NOT NULL THEN 'unclear'
    END AS trend
FROM figures
LEFT JOIN earlier USING (hospital, month, level, name, measure)
ORDER BY hospital, month, level, name, measure
