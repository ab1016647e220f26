-- One row per hospital, day and choice of staffing, from the booked staffing down to the cheapest, each with
-- the least disruption found at that cost. A day re-planned from an accepted plan has one choice.
-- Grain: hospital, surgery_date, choice
-- choice: From 1, the dearest and least disruptive.
-- rooms: The rooms staffed.
-- staffed_minutes: Their shifts, added up.
-- overtime_minutes: Case minutes outside their room's shift.
-- disruption_minutes: Minutes that starts move, plus the weighted minutes by which surgeons' spreads grow.
-- cases_moved: The cases whose start or room differs from the booking.
-- savings: Against the booked day, in the hospital's currency.
-- is_chosen: Whether this is the plan in `schedule`.
SELECT
    hospital, surgery_date, choice, rooms, staffed_minutes, overtime_minutes,
    plan_choices.disruption_minutes, plan_choices.cases_moved,
    round(
        (staffed_minutes_before - staffed_minutes) * staffed_minute_cost
        - (overtime_minutes - overtime_minutes_before) * overtime_minute_cost,
        2
    ) AS savings,
    is_chosen
FROM plan_choices
INNER JOIN int_day_costs USING (hospital, surgery_date)
INNER JOIN stg_hospitals USING (hospital)
ORDER BY hospital, surgery_date, choice
