-- One row per extract, hospital and check that its rows went through. For HL7 messages, only checks that
-- failed.
-- Grain: arrival, hospital, check_name
-- source_file: The extract.
-- check_name: The check.
-- failed_rows: How many rows failed it. A row can fail several checks.
-- arrival: The extract's place in the order of arrival, as in `extracts`. Two files may share a name.
SELECT
    stored_checks.hospital,
    stg_extracts.source_file,
    stored_checks.check_name,
    sum(stored_checks.failed_rows)::INTEGER AS failed_rows,
    stg_extracts.arrival
FROM stored_checks
INNER JOIN stg_extracts ON stored_checks.extract_id = stg_extracts.extract_id
WHERE stg_extracts.corrected_by IS NULL
GROUP BY ALL
ORDER BY stg_extracts.arrival, stored_checks.hospital, stored_checks.check_name
