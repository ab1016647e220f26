-- One row per hospital and accepted day: what was advised, what was accepted, and what was really saved.
-- All three count from the bookings at the day's first acceptance.
-- Grain: hospital, surgery_date
-- accepted_at: When the plan in force was accepted.
-- advised_savings: The headline savings of the advice at the first acceptance: expected ones under
--   `expected_cost`, and 0 if no change was advised. NULL where an earlier release stored the acceptance.
-- accepted_savings: The headline savings of the plan in force, with later additions and cancellations on
--   both sides.
-- banked_savings: What the moves that were made saved, at the cases' actual lengths and that day's rates.
--   `ledger_lines` has the working. A plan that was ignored banks nothing. NULL until every planned case that
--   went ahead has actual times.
-- moves: The cases that the plan in force moves.
-- moves_to_enter: The cases that the latest bookings do not yet show where that plan has them.
WITH accepted AS (
    SELECT
        hospital, surgery_date, acceptance,
        max(accepted_at) AS accepted_at,
        max(advised_savings) AS advised
    FROM accepted_cases
    WHERE revoked_at IS NULL
    GROUP BY hospital, surgery_date, acceptance
),

waiting AS (
    SELECT hospital, surgery_date, count_if(NOT is_entered) AS moves_to_enter
    FROM accepted_moves
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, accepted_at,
    advised AS advised_savings,
    coalesce(expected_savings, savings) AS accepted_savings,
    banked_savings,
    cases_moved AS moves,
    coalesce(waiting.moves_to_enter, 0)::INTEGER AS moves_to_enter
FROM int_plans
INNER JOIN accepted USING (hospital, surgery_date, acceptance)
LEFT JOIN waiting USING (hospital, surgery_date)
ORDER BY hospital, surgery_date
