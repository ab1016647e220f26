-- One row per hospital and step of the bridge from what today's rota costs in a year to what it could cost.
-- The steps do not overlap. It is empty with too little history.
-- Grain: hospital, step
-- step: 1 to 4 come from changing the rota, and 5 from staffing that follows each day's advice as well.
-- name: What the step is.
-- yearly_savings: What it saves in a year; negative for a cost.
-- yearly_low: For daily rescheduling, the lower end of the 95% interval. `rota_review` has the other steps'.
-- yearly_high: The upper end.
-- cost_before: The yearly cost before the step, with only the avoidable share of each staffed minute.
-- cost_after: The yearly cost after it.
-- banked_savings: For daily rescheduling, what accepted days really saved in the year to the latest of them.
WITH ledger AS (
    SELECT hospital, banked_savings
    FROM savings_ledger
    WHERE banked_savings IS NOT NULL
    QUALIFY surgery_date > max(surgery_date) OVER (PARTITION BY hospital) - 365
),

banked AS (
    SELECT hospital, 5 AS step, sum(banked_savings::DECIMAL(24, 2))::DOUBLE AS banked_savings
    FROM ledger
    GROUP BY hospital
),

steps AS (
    SELECT *, yearly_cost - sum(yearly_savings) OVER (PARTITION BY hospital ORDER BY step) AS cost_left
    FROM reviewed_steps
    INNER JOIN reviewed_rotas USING (hospital)
)

SELECT
    hospital, step, name,
    round(yearly_savings, 2) + 0 AS yearly_savings,
    round(steps.yearly_savings - margin, 2) AS yearly_low,
    round(steps.yearly_savings + margin, 2) AS yearly_high,
    round(cost_left + steps.yearly_savings, 2) AS cost_before,
    round(cost_left, 2) AS cost_after,
    banked_savings
FROM steps
LEFT JOIN banked USING (hospital, step)
ORDER BY hospital, step
