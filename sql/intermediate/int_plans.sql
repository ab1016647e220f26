-- One row per planned day: its plan in force, as the evaluator has priced it.
-- Built by month.
WITH sizes AS (
    SELECT
        hospital, surgery_date,
        count_if(NOT is_held)::INTEGER AS cases,
        (count(DISTINCT surgeon) FILTER (WHERE is_overlong))::INTEGER AS overlong_lists
    FROM planned_cases
    GROUP BY ALL
)

SELECT
    *,
    recommended OR (acceptance IS NOT NULL AND NOT kept_as_booked) AS is_followed,
    cases_with_actuals > 0 AND cases_without_actuals = 0 AS is_replayed
FROM day_plans
INNER JOIN sizes USING (hospital, surgery_date)
INNER JOIN evaluated_days USING (hospital, surgery_date)
INNER JOIN evaluated_plans USING (hospital, surgery_date)
WHERE choice IS NULL
