-- One row per non-urgent case whose usual rooms are known: those in which its service, or else its surgeon,
-- worked in the year before its day was planned. Fewer than five days of work in that year tell too little.
WITH cases AS (
    SELECT
        hospital, case_id, surgery_date, room, status, team.kind, team.name,
        surgery_date - lead_days AS planned_on
    FROM stg_cases
    INNER JOIN set_hospitals USING (hospital)
    -- A list that is named after its room has no other, whoever works it.
    CROSS JOIN (VALUES ('service', service), ('surgeon', nullif(surgeon, 'list of ' || room))) AS team (kind, name)
    WHERE NOT is_urgent AND team.name IS NOT NULL
),

worked AS (SELECT DISTINCT hospital, kind, name, room, surgery_date FROM cases WHERE status = 'booked'),

working_days AS (
    SELECT
        *, lag(surgery_date, 4) OVER (PARTITION BY hospital, kind, name ORDER BY surgery_date) AS fifth_latest
    FROM (SELECT DISTINCT hospital, kind, name, surgery_date FROM worked)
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

candidates AS (
    SELECT *
    FROM known
    INNER JOIN (SELECT DISTINCT hospital, kind, name, room FROM worked) AS rooms USING (hospital, kind, name)
),

usual AS (
    SELECT
        candidates.hospital, candidates.kind, candidates.name, candidates.planned_on,
        list_sort(list(candidates.room)) AS rooms
    FROM candidates
    ASOF INNER JOIN worked
        ON
            candidates.hospital = worked.hospital AND candidates.kind = worked.kind
            AND candidates.name = worked.name AND candidates.room = worked.room
            AND candidates.planned_on > worked.surgery_date
    WHERE worked.surgery_date >= candidates.planned_on - 365
    GROUP BY ALL
)

SELECT hospital, surgery_date, case_id, arg_min(rooms, kind != 'service') AS usual_rooms
FROM cases
INNER JOIN usual USING (hospital, kind, name, planned_on)
GROUP BY ALL
