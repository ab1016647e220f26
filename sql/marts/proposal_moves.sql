-- One row per case that a day's plan moves, with the proposal that moves it.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- proposal: The proposal, as in `proposals`.
-- booked_room: The room as booked.
-- booked_start: The start as booked.
-- new_room: The room in the plan.
-- new_start: The start in the plan.
-- is_unusual_room: Whether the new room is not usual for the case.
WITH moves AS (
    SELECT hospital, surgery_date, proposal, in_unusual_rooms, unnest(cases) AS case_id
    FROM evaluated_proposals
)

SELECT
    hospital, surgery_date, proposal, case_id, surgeon, booked_room, booked_start, new_room, new_start,
    list_contains(in_unusual_rooms, case_id) AS is_unusual_room
FROM moves
INNER JOIN planned_cases USING (hospital, surgery_date, case_id)
ORDER BY hospital, surgery_date, proposal, new_start, case_id
