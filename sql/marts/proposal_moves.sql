-- One row per case that a day's plan moves, with the proposal that moves it. `moves` has those to act on.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- proposal: The proposal, as in `proposals`.
-- booked_room: The room as booked.
-- booked_start: The start as booked.
-- new_room: The room in the plan.
-- new_start: The start in the plan.
-- is_unusual_room: Whether the new room is not usual for the case.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
WITH proposed AS (
    SELECT hospital, surgery_date, proposal, in_unusual_rooms, unnest(cases) AS case_id
    FROM evaluated_proposals
)

SELECT
    hospital, surgery_date, proposal, case_id, surgeon, booked_room, booked_start, new_room, new_start,
    list_contains(in_unusual_rooms, case_id) AS is_unusual_room,
    is_followed
FROM proposed
INNER JOIN planned_cases USING (hospital, surgery_date, case_id)
INNER JOIN int_followed USING (hospital, surgery_date)
ORDER BY hospital, surgery_date, proposal, new_start, case_id
