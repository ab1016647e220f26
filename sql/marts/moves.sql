-- One row per case that is to move: under the day's accepted plan, or else under its recommended one.
-- A day that is best left as booked has no rows.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- proposal: The proposal that moves it, as in `proposals`.
-- surgeon: The surgeon's name or code; `list of ROOM` where the extract gives none.
-- booked_room: The room as booked. An accepted day keeps the bookings that it was accepted against.
-- booked_start: The start as booked.
-- new_room: The room that it moves to.
-- new_start: The start that it moves to.
-- is_accepted: Whether the plan was accepted. Otherwise the move is only advice.
-- is_followed: Always true here, so that one condition suits every table of moves.
-- session_owner: Whose session it moves into, where that is another owner's.
WITH plans AS (SELECT hospital, surgery_date, acceptance FROM int_plans),

proposed AS (SELECT hospital, surgery_date, case_id, proposal FROM proposal_moves)

SELECT
    hospital, surgery_date, case_id, proposal, surgeon, booked_room, booked_start, new_room, new_start,
    acceptance IS NOT NULL AS is_accepted,
    is_followed, session_owner
FROM schedule
INNER JOIN plans USING (hospital, surgery_date)
LEFT JOIN proposed USING (hospital, surgery_date, case_id)
WHERE is_moved AND is_followed
ORDER BY hospital, surgery_date, new_start, case_id
