-- One row per case and scenario in which another case holds it up, in the replay with actual lengths.
-- Built by month.
-- Grain: hospital, surgery_date, case_id, scenario
-- room: Its room in that scenario.
-- delay_type: What held it up: 1, another surgeon in the room; 2, its surgeon in another room;
--   3, its surgeon in the room.
-- delay_minutes: Its wait past its planned start and the lateness of its surgeon or of a first case.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
SELECT hospital, surgery_date, case_id, scenario, surgeon, room, delay_type, delay_minutes, is_followed
FROM int_replay
INNER JOIN int_followed USING (hospital, surgery_date)
WHERE delay_minutes > 0
ORDER BY hospital ASC, surgery_date ASC, scenario DESC, case_id ASC
