-- One row per hospital and day with non-urgent cases: what the booked plan and the new one cost.
-- Realised figures are NULL unless every case that went ahead has actual times.
-- Grain: hospital, surgery_date
-- status: `optimal` (proved cheapest) or `feasible`; with no plan, `infeasible`, `unknown` or `failed`.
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
-- overtime_minutes_before: Booked case minutes outside their rooms' shifts.
-- overtime_minutes_after: The new plan's case minutes outside their rooms' shifts.
-- utilisation_pct_before: Booked case minutes within shifts, as a percentage of staffed minutes.
-- utilisation_pct_after: The same for the new plan.
-- lower_bound_minutes: No valid plan staffs fewer minutes (plus weighted overtime, where that is allowed).
-- disruption_minutes: Minutes that starts move, plus the weighted minutes by which surgeons' spreads grow.
-- savings: The booked plan's cost less the new plan's; negative when the new plan is dearer.
-- recommended: Whether the savings exceed zero and the least savings set for that much disruption.
-- cases_with_actuals: Cases that have actual times.
-- cases_without_actuals: Cases that were not cancelled and have no actual times.
-- realised_overtime_minutes_before: Overtime when the booked plan is replayed with actual lengths.
-- realised_overtime_minutes_after: The same for the new plan.
-- realised_utilisation_pct_before: Utilisation when the booked plan is replayed with actual lengths.
-- realised_utilisation_pct_after: The same for the new plan.
-- realised_savings: The savings with realised overtime in place of planned.
WITH booked AS (SELECT * FROM int_realised_totals WHERE scenario = 'before'),

planned AS (SELECT * FROM int_realised_totals WHERE scenario = 'after')

SELECT
    int_day_costs.*,
    cases_with_actuals,
    cases_without_actuals,
    booked.overtime_minutes AS realised_overtime_minutes_before,
    planned.overtime_minutes AS realised_overtime_minutes_after,
    round(booked.utilisation_pct, 2) AS realised_utilisation_pct_before,
    round(planned.utilisation_pct, 2) AS realised_utilisation_pct_after,
    round(booked.day_cost - planned.day_cost, 2) AS realised_savings
FROM int_day_costs
INNER JOIN int_day_actuals USING (hospital, surgery_date)
LEFT JOIN booked USING (hospital, surgery_date)
LEFT JOIN planned USING (hospital, surgery_date)
ORDER BY hospital, surgery_date
