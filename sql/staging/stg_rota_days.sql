-- One row per day that an extract spans and the rota speaks for, which is from its first date to its last,
-- save for any gap of over 60 days. A room with no session on such a day is closed. `open_rooms` are those
-- that are open to non-urgent cases.
WITH listed AS (SELECT DISTINCT hospital, first_date, last_date FROM stored_sessions WHERE NOT is_closed),

gaps AS (
    SELECT
        *,
        first_date - max(last_date) OVER (
            PARTITION BY hospital ORDER BY first_date, last_date
            ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
        ) AS gap
    FROM listed
),

runs AS (
    SELECT *, count(*) FILTER (gap > 60) OVER (PARTITION BY hospital ORDER BY first_date) AS run FROM gaps
),

periods AS (
    SELECT hospital, min(first_date) AS first_date, max(last_date) AS last_date
    FROM runs
    GROUP BY hospital, run
),

staffed AS (
    SELECT
        hospital, surgery_date,
        list_sort(list(DISTINCT room) FILTER (NOT is_urgent_room)) AS open_rooms,
        list_sort(list({
            'room': room, 'since': session_start, 'until': session_end,
            'owner': owner, 'is_urgent': is_urgent_room
        })) AS sessions
    FROM stg_listed_sessions
    GROUP BY ALL
)

SELECT hospital, surgery_date, coalesce(open_rooms, []) AS open_rooms, coalesce(sessions, []) AS sessions
FROM stg_calendar
INNER JOIN periods USING (hospital)
ANTI JOIN stg_doubted_days USING (hospital, surgery_date)
LEFT JOIN staffed USING (hospital, surgery_date)
WHERE surgery_date BETWEEN first_date AND last_date
