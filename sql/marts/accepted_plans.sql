-- One row per case of every plan that was ever accepted, for audit.
-- Grain: hospital, surgery_date, acceptance, case_id
-- acceptance: Counts a day's accepted plans from 1.
-- accepted_at: When it was accepted, by the hospital's clock.
-- revoked_at: When the acceptance was taken back, if it was.
-- is_in_force: Whether this is the day's latest acceptance, and not revoked.
-- planned_minutes: The case's planned length at the time.
-- room: The accepted room.
-- start: The accepted start.
-- shift_minutes: The length of that room's shift.
-- accepted_by: Who accepted it: the name given in the planner or by its login proxy, or the account that ran
--   `orsched accept`. NULL where a release that did not record it stored the acceptance.
-- is_followed: The same as `is_in_force`, so that one condition suits every table of plans.
SELECT
    hospital, surgery_date, acceptance, accepted_at, revoked_at,
    acceptance = max(acceptance) OVER (PARTITION BY hospital, surgery_date)
    AND revoked_at IS NULL AS is_in_force,
    case_id, surgeon, planned_minutes, room, start, shift_minutes, accepted_by,
    is_in_force AS is_followed
FROM accepted_cases
ORDER BY hospital, surgery_date, acceptance, case_id
