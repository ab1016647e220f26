-- One row per session, from today on, that is less than half booked. It leaves out urgent rooms, a session
-- that the day's plan moves a case into or that holds a reserved slot, and one that has usually filled.
-- Grain: hospital, surgery_date, room, session_start
-- room: The session's room.
-- owner: The surgeon or service who must agree to release it, if the rota names one.
-- session_start: When it starts.
-- session_end: When it ends.
-- booked_minutes: The booked case minutes inside it.
-- similar_sessions: The owner's sessions of the past year, or the room's where it has no owner, that stood as
--   this one does so many days ahead: empty, or begun and less than half booked. It needs booking times.
-- filled_pct: The share of those that ended at least three quarters booked; NULL where there are none.
-- filled_low_pct: The lower end of its 95% interval.
-- filled_high_pct: The upper end.
WITH sessions AS (
    SELECT *, coalesce(owner, 'room ' || room) AS holder, surgery_date - today AS days_ahead
    FROM stg_sessions
    INNER JOIN rota_todays USING (hospital)
    WHERE surgery_date >= today - 365 AND NOT is_urgent_room
),

-- A case and its session can lie on either side of midnight.
around AS (SELECT *, unnest([surgery_date - 1, surgery_date, surgery_date + 1]) AS case_date FROM sessions),

booked AS (SELECT * RENAME (surgery_date AS case_date) FROM stg_cases),

bookings AS (
    SELECT
        hospital, surgery_date, room, session_start, status,
        surgery_date - booked_at::DATE AS booked_ahead,
        surgery_date - cancelled_at::DATE AS cancelled_ahead,
        date_diff(
            'minute', greatest(scheduled_start, session_start),
            least(scheduled_start + to_minutes(planned_minutes), session_end)
        ) AS minutes
    FROM around
    INNER JOIN booked USING (hospital, case_date, room)
    WHERE minutes > 0
),

thin AS (
    SELECT sessions.*, coalesce(sum(minutes) FILTER (WHERE status = 'booked'), 0)::INTEGER AS booked_minutes
    FROM sessions
    LEFT JOIN bookings USING (hospital, surgery_date, room, session_start)
    WHERE days_ahead >= 0
    GROUP BY ALL
    HAVING 2 * booked_minutes < session_minutes
),

-- Cases that no booking shows there yet.
expected AS (
    SELECT hospital, surgery_date, new_room AS room, new_start AS start, planned_minutes
    FROM schedule
    WHERE is_moved AND is_followed
    UNION ALL
    SELECT hospital, surgery_date, room, start, planned_minutes
    FROM held_cases
    ANTI JOIN stg_cases USING (hospital, surgery_date, case_id)
),

needed AS (
    SELECT hospital, surgery_date, room, session_start
    FROM thin
    INNER JOIN expected USING (hospital, surgery_date, room)
    WHERE start < session_end AND start + to_minutes(planned_minutes) > session_start
),

timed AS (SELECT hospital, surgery_date FROM stg_cases WHERE booked_at IS NOT NULL),

wanted AS (SELECT DISTINCT hospital, holder, days_ahead FROM thin),

-- Each past session as it stood when the day began, so many days before it.
past AS (
    SELECT
        hospital, holder, wanted.days_ahead, surgery_date, room, session_start, session_minutes,
        coalesce(sum(minutes) FILTER (
            WHERE booked_ahead > wanted.days_ahead
            AND (status != 'cancelled_before' OR cancelled_ahead <= wanted.days_ahead)
        ), 0) AS minutes_then,
        coalesce(sum(minutes) FILTER (WHERE status != 'cancelled_before'), 0) AS minutes_at_last
    FROM sessions
    SEMI JOIN timed USING (hospital, surgery_date)
    INNER JOIN wanted USING (hospital, holder)
    LEFT JOIN bookings USING (hospital, surgery_date, room, session_start)
    WHERE sessions.days_ahead < 0
    GROUP BY ALL
    HAVING count(booked_ahead) = count(minutes) AND 2 * minutes_then < session_minutes
),

chances AS (
    SELECT
        hospital, holder, days_ahead,
        minutes_then = 0 AS is_empty,
        count(*) AS n,
        avg((4 * minutes_at_last >= 3 * session_minutes)::INTEGER) AS share,
        -- Wilson's interval. An owner's sessions of one day fill together, so they count as one.
        1.96 ** 2 / count(DISTINCT surgery_date) AS pull,
        (share + pull / 2) / (1 + pull) AS centre,
        sqrt(pull * share * (1 - share) + pull * pull / 4) / (1 + pull) AS margin
    FROM past
    GROUP BY hospital, holder, days_ahead, is_empty
)

SELECT
    hospital, surgery_date, room, owner, session_start, session_end, booked_minutes,
    coalesce(n, 0)::INTEGER AS similar_sessions,
    round(100 * share, 1) AS filled_pct,
    round(100 * abs(centre - margin), 1) AS filled_low_pct,
    round(100 * (centre + margin), 1) AS filled_high_pct
FROM (SELECT *, booked_minutes = 0 AS is_empty FROM thin) AS coming
ANTI JOIN needed USING (hospital, surgery_date, room, session_start)
LEFT JOIN chances USING (hospital, holder, days_ahead, is_empty)
WHERE coalesce(share, 0) <= 0.5
ORDER BY hospital, surgery_date, room, session_start
