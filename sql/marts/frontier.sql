-- One row per hospital, day and choice of staffing, from the booked staffing down to the cheapest, each with
-- the least disruption found at that cost. A day re-planned from an accepted plan has one choice.
-- Under `expected_cost`, the choices run from the fewest cases retimed to the least expected cost.
-- Grain: hospital, surgery_date, choice
-- choice: From 1, the dearest and least disruptive.
-- rooms: The rooms staffed.
-- staffed_minutes: Their shifts, added up.
-- overtime_minutes: Overtime at booked lengths, counted as in `daily_efficiency`.
-- disruption_minutes: Minutes that starts move, plus the weighted minutes by which surgeons' spreads grow.
-- cases_moved: The cases whose start or room differs from the booking.
-- savings: Against the booked day, in the hospital's currency.
-- is_chosen: Whether this is the plan in `schedule`.
-- cases_retimed: The cases whose start differs from the booking.
-- expected_savings: The savings with expected overtime in place of planned; NULL under `staffing`.
-- expected_overtime_minutes: The overtime to expect, by the forecasts.
-- expected_delay_minutes: The minutes that cases can expect to wait, added up.
-- surgeons_called: The surgeons with a retimed case.
-- lists_broken: The surgeons whose cases no longer follow each other as booked.
-- far_moves: The cases whose start moves by more than two hours.
-- unusual_rooms: The cases in a room that is not usual for them; 0 under `staffing`.
-- late_rooms: The rooms that end more than 30 minutes after their shifts, counted as in `daily_efficiency`.
-- is_followed: Whether this choice is the day's plan, and that plan is recommended or accepted.
SELECT
    hospital, surgery_date, choice, rooms, staffed_minutes, overtime_minutes, disruption_minutes, cases_moved,
    savings, is_chosen, cases_retimed, expected_savings,
    round(expected_overtime_minutes, 2) AS expected_overtime_minutes,
    round(expected_delay_minutes, 2) AS expected_delay_minutes,
    surgeons_called, lists_broken, far_moves, unusual_rooms,
    round(late_rooms, 2) AS late_rooms,
    is_chosen AND int_followed.is_followed AS is_followed
FROM plan_choices
INNER JOIN evaluated_plans USING (hospital, surgery_date, choice)
INNER JOIN int_followed USING (hospital, surgery_date)
ORDER BY hospital, surgery_date, choice
