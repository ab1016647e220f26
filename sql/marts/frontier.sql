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
WITH retimed AS (
    SELECT hospital, surgery_date, choice, count_if(new_start != booked_start)::INTEGER AS cases_retimed
    FROM frontier_moves
    GROUP BY ALL
),

booked AS (
    SELECT hospital, surgery_date, day_cost, expected_day_cost FROM int_day_totals
    WHERE scenario = 'before'
)

SELECT
    hospital, surgery_date, choice, rooms, staffed_minutes, overtime_minutes, disruption_minutes, cases_moved,
    if(cases_moved = 0, 0, round(day_cost - money(int_rates, staffed_minutes, overtime_minutes), 2))
        AS savings,
    is_chosen,
    coalesce(retimed.cases_retimed, 0) AS cases_retimed,
    if(
        cases_moved = 0 AND expected_day_cost IS NOT NULL, 0,
        round(expected_day_cost - money(int_rates, staffed_minutes, choices.expected_overtime_minutes), 2)
    ) AS expected_savings,
    round(expected_overtime_minutes, 2) AS expected_overtime_minutes,
    round(expected_delay_minutes, 2) AS expected_delay_minutes
FROM plan_choices AS choices
INNER JOIN booked USING (hospital, surgery_date)
INNER JOIN int_rates USING (hospital)
LEFT JOIN retimed USING (hospital, surgery_date, choice)
ORDER BY hospital, surgery_date, choice
