-- One row per hospital and surgeon, room, service, anaesthetist or procedure, with the spelling used for it:
-- the commonest in the first extract that has it. Later extracts cannot change it, which would re-plan every
-- day.
WITH spellings AS (
    SELECT
        hospital,
        extract_id,
        CASE
            WHEN grouping(surgeon) = 0 THEN 'surgeon'
            WHEN grouping(room) = 0 THEN 'room'
            WHEN grouping(service) = 0 THEN 'service'
            WHEN grouping(anaesthetist) = 0 THEN 'anaesthetist'
            ELSE 'procedure'
        END AS kind,
        coalesce(surgeon_key, room_key, service_key, anaesthetist_key, lower(procedure)) AS name_key,
        coalesce(surgeon, room, service, anaesthetist, procedure) AS spelling,
        count(*) AS uses,
        min(row_id) AS first_row
    FROM stored_rows
    WHERE rejection IS NULL
    GROUP BY
        hospital, extract_id, GROUPING SETS (
            (surgeon_key, surgeon),
            (room_key, room),
            (service_key, service),
            (anaesthetist_key, anaesthetist),
            (procedure)
        )
)

SELECT
    hospital,
    kind,
    name_key,
    first(spelling ORDER BY extract_id ASC, uses DESC, first_row ASC) AS spelling
FROM spellings
WHERE name_key IS NOT NULL
GROUP BY hospital, kind, name_key
