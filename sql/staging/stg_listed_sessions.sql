-- One row per session of the rota, on each day that an extract spans. A session of a single date replaces the
-- weekly ones that it overlaps, a closure cuts its hours out of a session, and a holiday has no weekly ones.
-- A session that passes midnight belongs to the day on which it starts.
WITH spans AS (
    SELECT hospital, min(surgery_date) AS first_day, max(surgery_date) AS last_day
    FROM stg_calendar
    GROUP BY hospital
),

weekly AS (
    SELECT *, unnest(weekdays) AS weekday, greatest(first_date, first_day) AS opening
    FROM stored_sessions
    INNER JOIN spans USING (hospital)
),

-- Each row lists its own days, since trying every row on every day would grow with both.
candidates AS (
    SELECT
        *,
        opening + unnest(
            generate_series((weekday + 7 - isodow(opening)) % 7, least(last_date, last_day) - opening, 7)
        )::INTEGER AS surgery_date
    FROM weekly
),

in_force AS (
    SELECT
        hospital, surgery_date, room_key, owner_key, room, owner, is_dated, is_closed,
        start_minute, end_minute
    FROM candidates
    INNER JOIN stg_calendar USING (hospital, surgery_date)
    WHERE
        (is_dated OR NOT is_holiday)
        AND list_contains(cycle_turns, (surgery_date - DATE '0001-01-01') // 7 % cycle_weeks)
        AND (
            list_contains(weeks, (day(surgery_date) + 6) // 7)
            OR (list_contains(weeks, -1) AND month(surgery_date + 7) != month(surgery_date))
        )
),

-- Each is also seen from the day before and the day after, for the sake of sessions that pass midnight.
exceptions AS (
    SELECT
        in_force.* REPLACE (
            surgery_date + neighbours.later AS surgery_date,
            start_minute - 1440 * neighbours.later AS start_minute,
            end_minute - 1440 * neighbours.later AS end_minute
        )
    FROM in_force
    CROSS JOIN (VALUES (-1), (0), (1)) AS neighbours (later)
    WHERE is_dated OR is_closed
),

dated AS (SELECT * FROM exceptions WHERE NOT is_closed),

opened AS (
    SELECT own.*
    FROM in_force AS own
    ANTI JOIN dated
        ON
            own.hospital = dated.hospital AND own.surgery_date = dated.surgery_date
            AND own.room_key = dated.room_key AND NOT own.is_dated
            AND own.start_minute < dated.end_minute AND own.end_minute > dated.start_minute
    WHERE NOT own.is_closed
),

cuts AS (
    SELECT opened.*, closure.start_minute AS cut_start, closure.end_minute AS cut_end
    FROM opened
    INNER JOIN exceptions AS closure USING (hospital, surgery_date, room_key)
    WHERE closure.is_closed AND (closure.is_dated OR NOT opened.is_dated)
),

-- What is left of a session begins at its start or where a closure ends, and lasts until the next closure.
beginnings AS (
    SELECT *, start_minute AS since FROM opened
    UNION ALL
    SELECT DISTINCT * EXCLUDE (cut_start, cut_end), cut_end AS since FROM cuts WHERE cut_end > start_minute
),

sessions AS (
    SELECT beginnings.*, min(cut_start) FILTER (cut_end > since) AS next_cut
    FROM beginnings
    LEFT JOIN cuts USING (hospital, surgery_date, room_key, start_minute)
    GROUP BY ALL
),

rooms AS (
    SELECT stored_sessions.hospital, room_key, coalesce(min(spelling), min(room)) AS room
    FROM stored_sessions
    LEFT JOIN stg_names
        ON stored_sessions.hospital = stg_names.hospital AND kind = 'room' AND room_key = name_key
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
    surgery_date::TIMESTAMP + to_minutes(least(end_minute, next_cut)) AS session_end,
    least(end_minute, next_cut) - since AS session_minutes,
    (hospital, room_key) IN (SELECT (hospital, room_key) FROM set_urgent_rooms WHERE room_key IS NOT NULL)
        AS is_urgent_room
FROM sessions
INNER JOIN rooms USING (hospital, room_key)
LEFT JOIN owners USING (hospital, owner_key)
WHERE session_minutes > 0
