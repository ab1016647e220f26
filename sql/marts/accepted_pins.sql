-- One row per pin of every plan that was ever accepted. Those of the acceptance in force bind the day
-- whenever it is planned again.
-- Grain: hospital, surgery_date, acceptance, kind, subject
-- acceptance: The acceptance, as in `accepted_plans`.
-- kind: `case` (pinned to a room and start), `kept_surgeon` or `kept_case` (kept as booked), `surgeon_hours`,
--   `closed_room`, `booked_clashes` (what clashes in the bookings may stay so) or `moved_on_day` (moved on
--   today's board).
-- subject: The case's id, the surgeon or the room; empty for `booked_clashes`.
-- room: A pinned case's room, or the room in which a case moved on its day was booked.
-- earliest: A pinned case's start, the booked start of a case moved on its day, or the earliest start in a
--   surgeon's hours.
-- latest: The latest end in a surgeon's hours.
SELECT hospital, surgery_date, acceptance, kind, subject, room, earliest, latest
FROM pins
ORDER BY hospital, surgery_date, acceptance, kind, subject
