-- One row per weekly session of the rota with all the proposed changes. It is empty with too little history.
-- Grain: hospital, room, weekday, weeks, start, first_date
-- room: The session's room.
-- weekday: The day of the week, such as `Monday`.
-- weeks: The weeks of the month, such as `1,3`, or an interval, such as `every 2 weeks`; NULL for every week.
-- start: When it starts.
-- end: When it ends, which is on the next day if that is not after its start.
-- owner: The surgeon or service that it belongs to, if any.
-- first_date: The date from which it applies, and from which an interval counts; NULL for none.
-- change: The change in `rota_changes` that it comes from; NULL for a session that stays as it is.
SELECT
    hospital, room,
    dayname(DATE '2023-12-31' + iso_weekday) AS weekday,
    weeks,
    TIME '00:00' + to_minutes(start_minute) AS "start",  -- noqa: RF06
    TIME '00:00' + to_minutes(end_minute) AS "end",  -- noqa: RF06
    owner, first_date, change
FROM reviewed_sessions
ORDER BY hospital, iso_weekday, room, start_minute, weeks, first_date
