-- One row per session of the rota, on each day that the bookings cover. A case counts at its actual times
-- where it has them, and otherwise as booked. Urgent cases count, and cancelled ones do not.
-- Built by month.
-- Grain: hospital, surgery_date, room, session_start
-- room: The session's room.
-- owner: The surgeon or service whose session it is, if the rota names one.
-- session_start: When it starts.
-- session_end: When it ends.
-- session_minutes: Its length.
-- cases: The cases that are in it, wholly or in part.
-- cases_with_actuals: Those that have actual times.
-- used_minutes: The case minutes inside it, whoever operates.
-- raw_utilisation_pct: Those minutes as a percentage of its length. Cases that overlap can take it past 100.
-- adjusted_utilisation_pct: The owner's case minutes in it, and its share of their other case minutes and
--   turnovers that day, as a percentage of its length. It can pass 100. With no known owner, the room's cases
--   count as the owner's.
-- capped_utilisation_pct: The share of it during which a patient is in the room, so at most 100. The
--   patient's entry stands in for the start of anaesthesia, which no extract gives.
-- own_utilisation_pct: The share of it that the owner's own cases fill; NULL with no known owner.
WITH sessions AS (
    SELECT *, coalesce(owner_kind, 'room') AS kind, if(owner_kind IS NULL, room, owner) AS name
    FROM int_sessions
    WHERE is_rostered
),

-- Minutes in the owner's sessions of another day count there, and not as work outside this day's.
worked AS (
    SELECT
        hospital, surgery_date, room, surgeon, service, began, ended,
        coalesce(stg_room_cases.turnover_minutes, stg_hospitals.turnover_minutes) AS turnover,
        coalesce(actual_minutes, planned_minutes) + if(opens_room, 0, turnover) - minutes_on_other_days
            AS minutes
    FROM stg_room_cases
    SEMI JOIN stg_rota_days USING (hospital, surgery_date)
    INNER JOIN stg_hospitals USING (hospital)
    UNION ALL BY NAME
    SELECT hospital, surgery_date, room, surgeon, service, began, ended FROM stg_overnight_cases
),

cases AS (
    SELECT
        hospital, surgery_date, room, began, ended, minutes,
        unnest(['room', 'surgeon', 'service']) AS kind,
        unnest([room, surgeon, service]) AS name
    FROM worked
),

shared AS (
    SELECT
        hospital, surgery_date, sessions.room, session_start, minutes,
        (cases.room = sessions.room)::INTEGER
        * greatest(0, date_diff('minute', greatest(began, session_start), least(ended, session_end)))
            AS inside
    FROM sessions
    INNER JOIN cases USING (hospital, surgery_date, kind, name)
),

owned AS (
    SELECT
        hospital, surgery_date, room, session_start,
        sum(inside) AS inside_minutes,
        sum(minutes) AS day_minutes,
        sum(inside) FILTER (WHERE minutes IS NOT NULL) AS day_inside_minutes
    FROM shared
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, room, owner, session_start, session_end, session_minutes, cases,
    cases_with_actuals, used_minutes,
    round(100 * used_minutes / session_minutes, 2) AS raw_utilisation_pct,
    round(100 * (
        coalesce(inside_minutes, 0) / session_minutes
        + (coalesce(day_minutes, 0) - coalesce(sum(day_inside_minutes) OVER of_owner, 0))
        / sum(session_minutes) OVER of_owner
    ), 2) AS adjusted_utilisation_pct,
    round(100 * occupied_minutes / session_minutes, 2) AS capped_utilisation_pct,
    round(100 * own_minutes / session_minutes, 2) AS own_utilisation_pct
FROM sessions
LEFT JOIN owned USING (hospital, surgery_date, room, session_start)
WINDOW of_owner AS (PARTITION BY hospital, surgery_date, kind, name)
ORDER BY hospital, surgery_date, room, session_start
