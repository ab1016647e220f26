-- One row per month and measure, for the hospital and each service, surgeon and room. Only past days count.
-- A measure that the data cannot give has no row.
-- Grain: hospital, month, level, name, measure
-- month: The first day of the month.
-- level: `hospital`, `service`, `surgeon` or `room`.
-- name: The name of that hospital, service, surgeon or room.
-- measure: `utilisation_pct`, `own_utilisation_pct`, `first_case_on_time_pct`, `turnover_minutes`,
--   `early_finish_pct`, `late_finish_pct`, `cancelled_on_day_pct` or `booked_accurately_pct`.
-- observations: The sessions, first cases, turnovers or cases behind the value.
-- value: The figure for the month.
-- low: The lower end of its 95% interval; NULL for utilisation or turnover with one day.
-- high: The upper end.
-- previous_value: The figure for the month before, if there is one.
-- trend: `higher` or `lower` where the two months' intervals do not overlap, and otherwise `unclear`.
-- days: The days that the observations come from. The interval rests on how these days differ.
WITH estimates AS (
    SELECT
        hospital, month, level, name, measure, n, days,
        y / x AS ratio,
        margin_per_sd * sqrt(days) AS t,
        abs(yy - 2 * ratio * xy + ratio * ratio * xx) * days / nullif(days - 1, 0) / (x * x) AS variance,
        measure NOT IN ('utilisation_pct', 'own_utilisation_pct', 'turnover_minutes') AS is_share,
        -- The independent observations that would be worth as much, after Korn and Graubard. It is never
        -- fewer than one a day.
        greatest(days, least(n, ratio * (1 - ratio) / nullif(variance, 0)) * (1.96 / t) ** 2) AS worth
    FROM int_scorecard_sums
    LEFT JOIN int_margins USING (days)
    -- An extract with no cancellation at all is taken to leave them out.
    WHERE
        measure != 'cancelled_on_day_pct'
        OR hospital IN (SELECT hospital FROM stg_cases WHERE status = 'cancelled_on_day')
        OR hospital IN (SELECT hospital FROM stg_rebooked_cases)
),

-- Wilson's interval for a share, and Student's for a mean or a ratio.
intervals AS (
    SELECT
        *,
        if(measure = 'turnover_minutes', 1, 100) AS scale,
        1.96 ** 2 / worth AS pull,
        if(is_share, (ratio + pull / 2) / (1 + pull), ratio) AS centre,
        if(is_share, sqrt(pull * ratio * (1 - ratio) + pull * pull / 4) / (1 + pull), t * sqrt(variance))
            AS margin
    FROM estimates
),

figures AS (
    SELECT
        hospital, month, level, name, measure,
        n::INTEGER AS observations,
        round(scale * ratio, 2) AS value,
        round(if(margin > centre, 0, scale * (centre - margin)), 2) AS low,
        round(if(scale * (centre + margin) > 100 AND scale = 100, 100, scale * (centre + margin)), 2) AS high,
        days::INTEGER AS days
    FROM intervals
),

earlier AS (SELECT * REPLACE ((month + INTERVAL 1 MONTH)::DATE AS month) FROM figures)

SELECT
    figures.* EXCLUDE (days),
    earlier.value AS previous_value,
    CASE
        WHEN figures.low > earlier.high THEN 'higher'
        WHEN figures.high < earlier.low THEN 'lower'
        WHEN earlier.value IS NOT NULL THEN 'unclear'
    END AS trend,
    figures.days
FROM figures
LEFT JOIN earlier USING (hospital, month, level, name, measure)
ORDER BY hospital, month, level, name, measure
