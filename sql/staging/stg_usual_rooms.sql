-- One row per non-urgent case whose usual rooms are known: those in which its service, or else its surgeon,
-- worked in the year before its day was planned. Fewer than five days of work in that year tell too little.
WITH cases AS (
    SELECT
        hospital, row_id, surgery_date, room, status, team.kind, team.name,
        surgery_date - lead_days AS planned_on
    FROM stg_cases
    INNER JOIN set_hospitals USING (hospital)
    -- A list that is named after its room has no other, whoever works it.
    CROSS JOIN (
        VALUES ('service', service), ('surgeon', nullif(surgeon, 'list of ' || room))
    ) AS team (kind, name)
    WHERE NOT is_urgent AND team.name IS NOT NULL
),

worked AS (SELECT DISTINCT hospital, kind, name, room, surgery_date FROM cases WHERE status = 'booked'),

working_days AS (
    SELECT
        *, lag(surgery_date, 4) OVER (PARTITION BY hospital, kind, name ORDER BY surgery_date) AS fifth_latest
    FROM (SELECT DISTINCT hospital, kind, name, surgery_date FROM worked) AS days
),

known AS (
    SELECT wanted.*
    FROM (SELECT DISTINCT hospital, kind, name, planned_on FROM cases) AS wanted
    ASOF INNER JOIN working_days AS earlier
        ON
            wanted.hospital = earlier.hospital AND wanted.kind = earlier.kind AND wanted.name = earlier.name
            AND wanted.planned_on > earlier.surgery_date
    WHERE earlier.fifth_latest >= wanted.planned_on - 365
),

gaps AS (
    SELECT *, surgery_date - lag(surgery_date) OVER in_room AS gap
    FROM worked
    WINDOW in_room AS (PARTITION BY hospital, kind, name, room ORDER BY surgery_date)
),

-- A room stays usual until a year passes with no work in it, so a team's rooms change on few days.
stretches AS (
    SELECT hospital, kind, name, room, min(surgery_date) + 1 AS since, max(surgery_date) + 366 AS until
    FROM (
        SELECT *, sum(if(gap > 365, 1, 0)) OVER in_room AS stretch
        FROM gaps
        WINDOW in_room AS (PARTITION BY hospital, kind, name, room ORDER BY surgery_date)
    ) AS numbered
    GROUP BY hospital, kind, name, room, stretch
),

change_days AS (SELECT DISTINCT hospital, kind, name, unnest([since, until]) AS changed_on FROM stretches),

changes AS (
    SELECT hospital, kind, name, changed_on, list_sort(list(room)) AS rooms
    FROM change_days
    INNER JOIN stretches USING (hospital, kind, name)
    WHERE changed_on >= since AND changed_on < until
    GROUP BY ALL
),

usual AS (
    SELECT known.*, changes.rooms
    FROM known
    ASOF INNER JOIN changes
        ON
            known.hospital = changes.hospital AND known.kind = changes.kind AND known.name = changes.name
            AND known.planned_on >= changes.changed_on
)

SELECT hospital, row_id, arg_min(rooms, kind != 'service') AS usual_rooms
FROM cases
INNER JOIN usual USING (hospital, kind, name, planned_on)
GROUP BY ALL
