-- One row per session, with the work in it. On a day with no rota, the booked rooms' shifts stand in.
-- A session counts for its owner. The surgeon or service that the rota leaves open is the one with most
-- minutes in it, from the owner's team where that has any.
-- Built by month.
WITH sessions AS (
    SELECT
        hospital, surgery_date, room, owner, owner_kind, session_start, session_end, session_minutes,
        TRUE AS is_rostered
    FROM stg_sessions
    UNION ALL BY NAME
    SELECT
        hospital, surgery_date, room,
        day_start AS session_start,
        day_start + to_minutes(shift_minutes) AS session_end,
        shift_minutes AS session_minutes,
        FALSE AS is_rostered
    FROM evaluated_rooms
    INNER JOIN stg_days USING (hospital, surgery_date)
    ANTI JOIN stg_rota_days USING (hospital, surgery_date)
    WHERE scenario = 'non_urgent' AND basis = 'booked'
),

cases AS (
    SELECT * RENAME (session_start AS home_session) FROM stg_room_cases
    UNION ALL
    SELECT * FROM stg_overnight_cases
),

lists AS (
    SELECT
        hospital, surgery_date, room, session_start, surgeon, service,
        CASE owner_kind WHEN 'surgeon' THEN owner = surgeon WHEN 'service' THEN owner = service END AS is_own,
        count(*) AS cases,
        count(actual_minutes) AS recorded,
        sum(date_diff('minute', greatest(began, session_start), least(ended, session_end))) AS minutes,
        sum(greatest(
            0, date_diff('minute', greatest(began, session_start, occupied_until), least(ended, session_end))
        )) AS occupied
    FROM sessions
    INNER JOIN cases USING (hospital, surgery_date, room)
    WHERE began < session_end AND ended > session_start
    GROUP BY hospital, surgery_date, room, session_start, surgeon, service, is_own
),

work AS (
    SELECT
        hospital, surgery_date, room, session_start,
        sum(cases)::INTEGER AS cases,
        sum(recorded)::INTEGER AS cases_with_actuals,
        sum(minutes)::INTEGER AS used_minutes,
        sum(occupied)::INTEGER AS occupied_minutes,
        least(sum(if(is_own, minutes, 0)), sum(occupied))::INTEGER AS own_minutes,
        min({ 'guest': is_own IS NOT TRUE, 'rank': -minutes, 'surgeon': surgeon, 'service': service })
            AS leader
    FROM lists
    GROUP BY ALL
),

-- Work that runs on into the owner's next session finishes there.
finishes AS (
    SELECT
        hospital, surgery_date, room, session_start,
        date_diff('minute', session_end, max(ended)) AS minutes_over
    FROM sessions
    INNER JOIN cases USING (hospital, surgery_date, room)
    WHERE
        (NOT is_rostered OR session_start IN (home_session, runs_on_into))
        AND ended > session_start AND (NOT is_urgent OR began < session_end)
    GROUP BY hospital, surgery_date, room, session_start, session_end
    HAVING
        count(actual_minutes) = count(*) AND NOT bool_and(is_urgent)
        AND count(*) FILTER (WHERE runs_on_into > session_start) = 0
)

SELECT
    sessions.*,
    minutes_over,
    coalesce(cases, 0) AS cases,
    coalesce(cases_with_actuals, 0) AS cases_with_actuals,
    coalesce(used_minutes, 0) AS used_minutes,
    coalesce(occupied_minutes, 0) AS occupied_minutes,
    if(owner_kind IS NULL, NULL, coalesce(own_minutes, 0)) AS own_minutes,
    if(owner_kind = 'surgeon', owner, leader['surgeon']) AS surgeon,
    if(owner_kind = 'service', owner, leader['service']) AS service
FROM sessions
LEFT JOIN work USING (hospital, surgery_date, room, session_start)
LEFT JOIN finishes USING (hospital, surgery_date, room, session_start)
