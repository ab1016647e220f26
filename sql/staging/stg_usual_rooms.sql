-- One row per service or surgeon, and span of surgery dates over which its usual rooms stay the same.
-- Those are the rooms in which it worked in the year before a day was planned. Fewer than five days of work
-- in that year tell too little.
WITH worked AS (
    SELECT DISTINCT hospital, 'service' AS kind, service AS name, room, surgery_date
    FROM stg_cases
    WHERE NOT is_urgent AND status = 'booked' AND service IS NOT NULL
    UNION ALL
    -- A list that is named after its room has no other, whoever works it.
    SELECT DISTINCT hospital, 'surgeon' AS kind, surgeon AS name, room, surgery_date
    FROM stg_cases
    WHERE NOT is_urgent AND status = 'booked' AND surgeon != 'list of ' || room
),

-- The days of planning on which each day's work counts. The rows with no room say when there is enough work.
evidence AS (
    SELECT hospital, kind, name, room, surgery_date + 1 AS since, surgery_date + 366 AS until
    FROM worked
    UNION ALL
    SELECT
        hospital, kind, name,
        NULL AS room,
        surgery_date + 1 AS since,
        lag(surgery_date, 4) OVER (PARTITION BY hospital, kind, name ORDER BY surgery_date) + 366 AS until
    FROM (SELECT DISTINCT hospital, kind, name, surgery_date FROM worked) AS days
),

-- Evidence that overlaps is joined up, which leaves few rows for a team however long its history is.
ends AS (
    SELECT
        *,
        coalesce(since > lag(until) OVER in_room, TRUE) AS is_first,
        coalesce(until < lead(since) OVER in_room, TRUE) AS is_last
    FROM evidence
    WHERE since < until
    WINDOW in_room AS (PARTITION BY hospital, kind, name, room ORDER BY since)
    QUALIFY is_first OR is_last
),

stretches AS (
    SELECT hospital, kind, name, room, since, if(is_last, until, lead(until) OVER in_room) AS until
    FROM ends
    WINDOW in_room AS (PARTITION BY hospital, kind, name, room ORDER BY since)
    QUALIFY is_first
),

changes AS (SELECT DISTINCT hospital, kind, name, unnest([since, until]) AS changed_on FROM stretches),

spans AS (
    SELECT *, lead(changed_on) OVER (PARTITION BY hospital, kind, name ORDER BY changed_on) AS next_change
    FROM changes
)

SELECT
    hospital, kind, name,
    changed_on + lead_days AS first_date,
    next_change + lead_days - 1 AS last_date,
    list_sort(list(room) FILTER (WHERE room IS NOT NULL)) AS rooms
FROM spans
INNER JOIN stretches USING (hospital, kind, name)
INNER JOIN set_hospitals USING (hospital)
WHERE changed_on >= since AND changed_on < until
GROUP BY hospital, kind, name, first_date, last_date
HAVING bool_or(room IS NULL)
