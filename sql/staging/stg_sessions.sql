-- One row per session of the rota, on each day that an extract spans. A session of a single date replaces the
-- weekly ones that it overlaps, a closure cuts its hours out of a session, and a holiday has no weekly ones.
WITH in_force AS (
    SELECT
        hospital, surgery_date, room_key, owner_key, room, owner, is_dated, is_closed, start_minute, end_minute
    FROM (SELECT *, unnest(weekdays) AS weekday FROM stored_sessions) AS weekly
    INNER JOIN (SELECT *, isodow(surgery_date) AS weekday FROM stg_calendar) AS days USING (hospital, weekday)
    WHERE
        surgery_date BETWEEN first_date AND last_date AND (is_dated OR NOT is_holiday)
        AND (
            list_contains(weeks, (day(surgery_date) + 6) // 7)
            OR (list_contains(weeks, -1) AND month(surgery_date + 7) != month(surgery_date))
        )
),

opened AS (
    SELECT own.*
    FROM in_force AS own
    ANTI JOIN (SELECT * FROM in_force WHERE is_dated AND NOT is_closed) AS dated
        ON
            own.hospital = dated.hospital AND own.surgery_date = dated.surgery_date
            AND own.room_key = dated.room_key AND NOT own.is_dated
            AND own.start_minute < dated.end_minute AND dated.start_minute < own.end_minute
    WHERE NOT own.is_closed
),

closures AS (
    SELECT
        hospital, surgery_date, room_key,
        list({ 'since': start_minute, 'until': end_minute, 'is_dated': is_dated }) AS closed
    FROM in_force
    WHERE is_closed
    GROUP BY ALL
),

-- What is left of a session begins at its start, or where a closure ends.
pieces AS (
    SELECT
        opened.*,
        [one FOR one IN coalesce(closed, []) IF one.is_dated OR NOT opened.is_dated] AS cuts,
        unnest(list_distinct([start_minute] || [one.until FOR one IN coalesce(closed, [])])) AS since
    FROM opened
    LEFT JOIN closures USING (hospital, surgery_date, room_key)
),

sessions AS (
    SELECT
        *,
        least(end_minute, list_min([cut.since FOR cut IN cuts IF cut.until > pieces.since])) AS until
    FROM pieces
    WHERE since = start_minute OR (since > start_minute AND since IN [cut.until FOR cut IN cuts])
),

rooms AS (
    SELECT hospital, room_key, coalesce(min(spelling), min(room)) AS room
    FROM stored_sessions
    LEFT JOIN (SELECT *, name_key AS room_key FROM stg_names WHERE kind = 'room') AS known
        USING (hospital, room_key)
    GROUP BY ALL
),

owners AS (
    SELECT hospital, name_key AS owner_key, max(kind) AS owner_kind, arg_max(spelling, kind) AS spelling
    FROM stg_names
    WHERE kind IN ('surgeon', 'service')
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, rooms.room, owner_kind,
    coalesce(spelling, owner) AS owner,
    surgery_date::TIMESTAMP + to_minutes(since) AS session_start,
    surgery_date::TIMESTAMP + to_minutes(until) AS session_end,
    until - since AS session_minutes,
    (hospital, room_key) IN (SELECT (hospital, room_key) FROM set_urgent_rooms WHERE room_key IS NOT NULL)
        AS is_urgent_room
FROM sessions
INNER JOIN rooms USING (hospital, room_key)
LEFT JOIN owners USING (hospital, owner_key)
WHERE since < until
