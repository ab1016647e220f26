-- One row per hospital and day with non-urgent cases: what its stored plan was made from.
-- Grain: hospital, surgery_date
-- is_current: False when the day has no plan yet, or its plan predates its cases, settings or solver,
--   because the day lay outside the runs' ranges. It is false too once the time of one of its moves has come.
-- status: The stored plan's status, as in `daily_efficiency`.
-- cases_hash: A digest of the cases that were planned.
-- settings_hash: A digest of the settings and rules that bore on the day.
-- solver_version: The solver's version.
-- acceptance: The accepted plan that this one keeps close to, if any.
-- solve_seconds: The time that the plan and its frontier took.
-- planned_at: When the plan was made, by the machine's clock.
SELECT
    hospital, surgery_date,
    status IS NOT NULL
    AND stored.cases_hash = wanted.cases_hash
    AND stored.settings_hash = wanted.settings_hash
    AND stored.solver_version = wanted.solver_version
    AND coalesce(stored.rooms_hash = wanted.rooms_hash, TRUE)
    AND coalesce(stored.first_move_at >= wanted.not_before, TRUE)
    AND coalesce(stored.acceptance, 0) = coalesce(wanted.acceptance, 0) AS is_current,
    status, stored.cases_hash, stored.settings_hash, stored.solver_version, stored.acceptance,
    solve_seconds, planned_at
FROM wanted_plans AS wanted
LEFT JOIN day_plans AS stored USING (hospital, surgery_date)
ORDER BY hospital, surgery_date
