-- One row per session, with the work in it. On a day with no rota, the booked rooms' shifts stand in.
-- A session belongs to its owner, and otherwise to the surgeon with most minutes in it, and their service.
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
    SELECT
        hospital, surgery_date, room, surgeon, service, began, ended, actual_minutes,
        max(ended) OVER (
            PARTITION BY hospital, surgery_date, room ORDER BY began, ended, case_id
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS occupied_until
    FROM int_room_cases
),

lists AS (
    SELECT
        hospital, surgery_date, room, session_start, surgeon, service,
        count(*) AS cases,
        count(actual_minutes) AS recorded,
        sum(date_diff('minute', greatest(began, session_start), least(ended, session_end))) AS minutes,
        sum(greatest(
            0, date_diff('minute', greatest(began, session_start, occupied_until), least(ended, session_end))
        )) AS occupied
    FROM sessions
    INNER JOIN cases USING (hospital, surgery_date, room)
    WHERE began < session_end AND ended > session_start
    GROUP BY hospital, surgery_date, room, session_start, surgeon, service
),

work AS (
    SELECT
        hospital, surgery_date, room, session_start,
        sum(cases)::INTEGER AS cases,
        sum(recorded)::INTEGER AS cases_with_actuals,
        sum(minutes)::INTEGER AS used_minutes,
        sum(occupied)::INTEGER AS occupied_minutes,
        min({ 'rank': -minutes, 'surgeon': surgeon, 'service': service }) AS leader
    FROM lists
    GROUP BY ALL
)

SELECT
    sessions.*,
    coalesce(cases, 0) AS cases,
    coalesce(cases_with_actuals, 0) AS cases_with_actuals,
    coalesce(used_minutes, 0) AS used_minutes,
    coalesce(occupied_minutes, 0) AS occupied_minutes,
    if(owner_kind = 'surgeon', owner, leader['surgeon']) AS surgeon,
    if(owner_kind = 'service', owner, leader['service']) AS service
FROM sessions
LEFT JOIN work USING (hospital, surgery_date, room, session_start)
