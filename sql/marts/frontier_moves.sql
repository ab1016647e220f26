-- One row per choice in `frontier` and case that it moves.
-- Built by month.
-- Grain: hospital, surgery_date, choice, case_id
-- choice: The choice, as in `frontier`.
-- booked_room: The room as booked.
-- booked_start: The start as booked.
-- new_room: The room under this choice.
-- new_start: The start under this choice.
SELECT
    hospital, surgery_date, choice, case_id, surgeon, booked_room, booked_start,
    choice_moves.new_room, choice_moves.new_start
FROM choice_moves
INNER JOIN planned_cases USING (hospital, surgery_date, case_id)
ORDER BY hospital, surgery_date, choice, case_id
