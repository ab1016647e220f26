-- One row per case that went ahead, as its room's day really ran. A case with no actual times stands where it
-- is booked, and its recorded measures are NULL. Its date is that of its session, so a night list is one day.
-- This is staged because a night can span two months, which a model that is built by month cannot see.
WITH cases AS (
    SELECT
        hospital, surgery_date, case_id, room, surgeon, service, is_urgent, planned_minutes, actual_minutes,
        surgeon_late_minutes, scheduled_start,
        if(actual_minutes IS NULL, scheduled_start, actual_start) AS began,
        if(actual_minutes IS NULL, scheduled_start + to_minutes(planned_minutes), actual_end) AS ended
    FROM stg_cases
    WHERE status = 'booked'
),

linked AS (
    SELECT
        *,
        lag(session_end) OVER in_room >= session_start - INTERVAL 1 HOUR
        AND coalesce(lag(owner) OVER in_room, '') = coalesce(owner, '') AS follows_on
    FROM stg_sessions
    WINDOW in_room AS (PARTITION BY hospital, room ORDER BY session_start)
),

-- One owner's sessions that only a break of up to an hour parts are one stretch of work.
sessions AS (
    SELECT
        hospital, room, owner, owner_kind, session_start, session_end,
        surgery_date AS session_date,
        count_if(follows_on IS NOT TRUE) OVER (PARTITION BY hospital, room ORDER BY session_start) AS stretch
    FROM linked
),

around AS (
    SELECT *, unnest([session_date - 1, session_date, session_date + 1]) AS surgery_date FROM sessions
),

-- The sessions of the case's own date, those that it overlaps, and a night's that has only just closed.
nearby AS (
    SELECT
        hospital, case_id, session_date, session_start, session_end, stretch,
        greatest(0, date_diff('minute', greatest(began, session_start), least(ended, session_end))) AS inside,
        CASE owner_kind WHEN 'surgeon' THEN owner = surgeon WHEN 'service' THEN owner = service END AS is_own,
        owner_kind IS NULL OR is_own AS may_be_own,
        inside > 0 AND scheduled_start >= session_start AND scheduled_start < session_end AS is_as_booked,
        greatest(0, date_diff('minute', began, session_start), date_diff('minute', session_end, began) + 1)
            AS distance
    FROM cases
    INNER JOIN around USING (hospital, surgery_date, room)
    WHERE session_date = surgery_date OR inside > 0 OR (session_date < surgery_date AND distance <= 90)
),

-- A case belongs to the session that it was booked in, if it ran there. Otherwise it belongs to its own
-- team's, and then to the nearest.
chosen AS (
    SELECT hospital, case_id, session_date, session_start, session_end, stretch
    FROM nearby
    QUALIFY row_number() OVER (
        PARTITION BY hospital, case_id
        ORDER BY is_as_booked DESC, is_own IS TRUE DESC, distance ASC, session_start ASC
    ) = 1
),

placed AS (
    SELECT
        hospital, case_id, chosen.session_date, chosen.session_start, chosen.session_end,
        max(nearby.session_start) FILTER (
            WHERE inside > 0 AND nearby.stretch = chosen.stretch
            AND nearby.session_start > chosen.session_start
        ) AS runs_on_into,
        sum(inside) FILTER (WHERE may_be_own AND nearby.session_date != chosen.session_date)
            AS minutes_on_other_days
    FROM chosen
    INNER JOIN nearby USING (hospital, case_id)
    GROUP BY ALL
),

dated AS (
    SELECT * EXCLUDE (session_date) REPLACE (coalesce(session_date, surgery_date) AS surgery_date)
    FROM cases
    LEFT JOIN placed USING (hospital, case_id)
),

sequenced AS (
    SELECT
        *,
        row_number() OVER (of_day ORDER BY scheduled_start, case_id) AS booked_place,
        row_number() OVER as_run = 1 AS opens_room,
        NOT is_urgent AND count_if(NOT is_urgent) OVER as_run = 1 AND actual_minutes IS NOT NULL
            AS is_first_recorded,
        min(scheduled_start) FILTER (WHERE NOT is_urgent) OVER of_day AS first_booked_start,
        -- Two cases can overlap, so the room comes free at the latest end so far.
        max(ended) OVER (in_room ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS occupied_until,
        lag(actual_minutes) OVER in_room IS NOT NULL AND actual_minutes IS NOT NULL AS is_gap_recorded,
        lag(session_end) OVER in_room AS earlier_session_end
    FROM dated
    WINDOW
        of_day AS (PARTITION BY hospital, surgery_date, room),
        as_run AS (of_day ORDER BY began, ended, case_id),
        in_room AS (PARTITION BY hospital, room ORDER BY began, ended, case_id)
)

SELECT
    hospital, surgery_date, case_id, room, surgeon, service, is_urgent, planned_minutes, actual_minutes,
    surgeon_late_minutes, began, ended, occupied_until, booked_place, opens_room, session_start, runs_on_into,
    coalesce(minutes_on_other_days, 0)::INTEGER AS minutes_on_other_days,
    if(actual_minutes IS NULL, NULL, date_diff('minute', scheduled_start, began)) AS start_delay_minutes,
    if(is_first_recorded, date_diff('minute', first_booked_start, began) <= 5, NULL) AS is_first_on_time,
    CASE
        -- The room had no staff for some of the gap.
        WHEN
            earlier_session_end < session_start
            AND greatest(occupied_until, earlier_session_end) < least(began, session_start)
            THEN NULL
        WHEN is_gap_recorded AND date_diff('minute', occupied_until, began) BETWEEN 0 AND 90
            THEN date_diff('minute', occupied_until, began)
    END AS turnover_minutes,
    abs(actual_minutes - planned_minutes) <= greatest(15, planned_minutes / 5) AS is_booked_accurately
FROM sequenced
