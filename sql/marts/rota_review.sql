-- One row per hospital: the yearly saving from changing its rota, and what that rests on.
-- Grain: hospital
-- weeks: The whole past weeks, up to 52, that the rota can be tried on.
-- weeks_needed: With fewer than this, nothing is proposed, and the columns from `is_implied` on are NULL.
-- avoidable_cost_share: The share of a staffed minute's cost that counts as saved.
-- max_overrun_share: The largest share of weeks in which a change may add overtime.
-- is_implied: Whether the hospital has no rota, so that the one its bookings imply stands in.
-- judged_weeks: The later half of the weeks, as an even number, from which every figure comes.
-- first_judged_date: Their first day.
-- last_judged_date: Their last day.
-- yearly_cost: What today's rota costs in a year, with its overtime, extra rooms and urgent cover.
-- changes: The number of rows in `rota_changes`.
-- yearly_savings: What they save together.
-- yearly_low: The lower end of the 95% interval.
-- yearly_high: The upper end.
-- cautions: What must be read beside the figure, such as a room of which no extract has a case.
WITH totals AS (
    SELECT
        hospital,
        count(change)::INTEGER AS changes,
        coalesce(sum(yearly_savings::DECIMAL(24, 2)), 0)::DOUBLE AS yearly_savings
    FROM reviewed_rotas
    LEFT JOIN rota_changes USING (hospital)
    WHERE yearly_cost IS NOT NULL
    GROUP BY hospital
)

SELECT
    hospital, weeks, weeks_needed, avoidable_cost_share, max_overrun_share, is_implied, judged_weeks,
    first_judged_date, last_judged_date,
    round(yearly_cost, 2) AS yearly_cost,
    changes, yearly_savings,
    round(yearly_savings - margin, 2) AS yearly_low,
    round(yearly_savings + margin, 2) AS yearly_high,
    cautions
FROM reviewed_rotas
LEFT JOIN totals USING (hospital)
ORDER BY hospital
