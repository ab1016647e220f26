-- One row per hospital and day with non-urgent cases: what the booked plan and the new one cost.
-- The new plan may have been advised against, so add up only the rows where `is_followed`.
-- `realised_` figures are a replay with actual lengths, whether or not the plan was used. They are NULL
-- unless every case that went ahead has actual times. `savings_ledger` has what was really saved.
-- Grain: hospital, surgery_date
-- status: `optimal` where `least_staffed_minutes` is proved to be the least, else `feasible`, whichever plan
--   was chosen. With no plan, it is `infeasible`, `unknown` or `failed`.
-- reason: Why no plan was made.
-- kept_as_booked: Whether no plan was made, so that after equals before.
-- day_start: When the day's shifts start.
-- cases: The non-urgent cases planned.
-- cases_moved: Those whose room or start changes.
-- overlong_lists: The surgeons whose cases add up to more than the longest shift.
-- rooms_before: Rooms staffed as booked.
-- rooms_after: Rooms staffed in the new plan.
-- long_rooms_before: Booked rooms on the longer of two shifts.
-- long_rooms_after: The new plan's rooms on the longer of two shifts.
-- staffed_minutes_before: The booked rooms' shifts, added up.
-- staffed_minutes_after: The new plan's shifts, added up.
-- overtime_minutes_before: Booked case minutes outside their rooms' shifts. Under `expected_cost` or
--   `max_overtime`, it is the minutes from each room's first start to its shift, and from there to its
--   last end.
-- overtime_minutes_after: The same for the new plan.
-- utilisation_pct_before: Booked case minutes within shifts, as a percentage of staffed minutes.
-- utilisation_pct_after: The same for the new plan.
-- lower_bound_minutes: No valid plan staffs fewer minutes (plus weighted overtime, where that is allowed).
-- disruption_minutes: Minutes that starts move, plus the weighted minutes by which surgeons' spreads grow.
-- savings: The booked plan's cost less the new plan's, at booked lengths; negative when the new plan is
--   dearer, and 0 when nothing moves.
-- recommended: Whether the savings exceed zero and the least savings set for that much disruption. Under
--   `expected_cost`, the fall in the whole expected cost takes the place of the savings.
-- cases_with_actuals: Cases that have actual times.
-- cases_without_actuals: Cases that were not cancelled and have no actual times.
-- realised_overtime_minutes_before: Overtime when the booked plan is replayed with actual lengths.
-- realised_overtime_minutes_after: The same for the new plan.
-- realised_utilisation_pct_before: Utilisation when the booked plan is replayed with actual lengths.
-- realised_utilisation_pct_after: The same for the new plan.
-- realised_savings: The savings with replayed overtime in place of planned.
-- is_followed: Whether the new plan is recommended or accepted. Headline figures count other days as booked.
-- objective: What the day was planned for: `staffing` or `expected_cost`.
-- least_staffed_minutes: The least staffing found that holds the booked lengths, which `lower_bound_minutes`
--   bounds. Under `staffing` with `max_overtime`, both include weighted overtime.
-- cases_retimed: The cases whose start changes.
-- expected_savings: The savings with expected overtime in place of planned. Like every expected figure, it
--   is NULL under `staffing`.
-- expected_overtime_minutes_before: The overtime to expect of the booked day, by the forecasts.
-- expected_overtime_minutes_after: The same for the new plan.
-- expected_delay_minutes_before: The minutes that the booked day's cases can expect to wait, added up.
-- expected_delay_minutes_after: The same for the new plan.
-- expected_cost_before: The booked day's whole expected cost: staffing, overtime and the price put on delay.
-- expected_cost_after: The same for the new plan, with the price put on its changes.
-- recovery_beds: The most patients allowed in recovery at once, if set.
-- realised_delay_minutes_before: The minutes that cases wait when the booked plan is replayed.
-- realised_delay_minutes_after: The same for the new plan.
-- realised_held_minutes_before: The minutes that patients stay in operating rooms for want of a recovery
--   bed when the booked plan is replayed; NULL unless `recovery_beds` is set.
-- realised_held_minutes_after: The same for the new plan.
-- surgeons_called: The surgeons with a retimed case.
-- lists_broken: The surgeons whose cases no longer follow each other as booked.
-- far_moves: The cases whose start moves by more than two hours.
-- unusual_rooms: The cases in a room that is not usual for them; 0 under `staffing`.
-- late_rooms_before: The booked rooms that end more than 30 minutes after their shifts. Under
--   `expected_cost`, it is the number to expect.
-- late_rooms_after: The same for the new plan.
-- rota_minutes: The minutes of the day's sessions. Like the next three, it is NULL on a day with no rota.
-- rota_empty_savings: What dropping the sessions that hold no case would save, with nothing moved.
-- rota_shift_savings: What putting the rooms in use on shorter shifts would then save, with nothing moved.
-- rota_move_savings: What the new plan saves beyond those two. Under `expected_cost`, all three allow for
--   expected overtime.
WITH booked AS (SELECT * FROM int_scenarios WHERE scenario = 'before'),

planned AS (SELECT * FROM int_scenarios WHERE scenario = 'after')

SELECT
    hospital, surgery_date, status, reason, kept_as_booked, day_start, cases, cases_moved, overlong_lists,
    booked.rooms AS rooms_before,
    planned.rooms AS rooms_after,
    booked.long_rooms AS long_rooms_before,
    planned.long_rooms AS long_rooms_after,
    booked.staffed_minutes AS staffed_minutes_before,
    planned.staffed_minutes AS staffed_minutes_after,
    booked.overtime_minutes AS overtime_minutes_before,
    planned.overtime_minutes AS overtime_minutes_after,
    round(booked.utilisation_pct, 2) AS utilisation_pct_before,
    round(planned.utilisation_pct, 2) AS utilisation_pct_after,
    lower_bound_minutes, disruption_minutes, planned.savings, recommended,
    cases_with_actuals, cases_without_actuals,
    booked.realised_overtime_minutes AS realised_overtime_minutes_before,
    planned.realised_overtime_minutes AS realised_overtime_minutes_after,
    round(booked.realised_utilisation_pct, 2) AS realised_utilisation_pct_before,
    round(planned.realised_utilisation_pct, 2) AS realised_utilisation_pct_after,
    planned.realised_savings,
    is_followed, objective, least_staffed_minutes, cases_retimed, planned.expected_savings,
    round(booked.expected_overtime_minutes, 2) AS expected_overtime_minutes_before,
    round(planned.expected_overtime_minutes, 2) AS expected_overtime_minutes_after,
    round(booked.expected_delay_minutes, 2) AS expected_delay_minutes_before,
    round(planned.expected_delay_minutes, 2) AS expected_delay_minutes_after,
    round(expected_cost_before, 2) AS expected_cost_before,
    round(expected_cost_after, 2) AS expected_cost_after,
    recovery_beds,
    booked.realised_delay_minutes AS realised_delay_minutes_before,
    planned.realised_delay_minutes AS realised_delay_minutes_after,
    booked.realised_held_minutes AS realised_held_minutes_before,
    planned.realised_held_minutes AS realised_held_minutes_after,
    surgeons_called, lists_broken, far_moves, unusual_rooms,
    round(booked.late_rooms, 2) AS late_rooms_before,
    round(planned.late_rooms, 2) AS late_rooms_after,
    rota_minutes, rota_empty_savings, rota_shift_savings, rota_move_savings
FROM int_plans
INNER JOIN booked USING (hospital, surgery_date)
INNER JOIN planned USING (hospital, surgery_date)
ORDER BY hospital, surgery_date
