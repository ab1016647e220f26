-- One row per choice in `frontier` and case that it moves.
-- Built by month.
-- Grain: hospital, surgery_date, choice, case_id
-- choice: The choice, as in `frontier`.
-- booked_room: The room as booked.
-- booked_start: The start as booked.
-- new_room: The room under this choice.
-- new_start: The start under this choice.
-- is_followed: Whether this choice is the day's plan, and that plan is recommended or accepted.
SELECT
    hospital, surgery_date, choice, case_id, surgeon, booked_room, booked_start,
    choice_moves.new_room, choice_moves.new_start,
    is_chosen AND int_followed.is_followed AS is_followed
FROM choice_moves
INNER JOIN planned_cases USING (hospital, surgery_date, case_id)
INNER JOIN plan_choices USING (hospital, surgery_date, choice)
INNER JOIN int_followed USING (hospital, surgery_date)
ORDER BY hospital, surgery_date, choice, case_id
