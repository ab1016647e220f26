-- One row per extract, hospital and check that its rows went through.
-- source_file: The extract.
-- check_name: The check.
-- failed_rows: How many rows failed it. A row can fail several checks.
SELECT
    stored_checks.hospital,
    stg_extracts.source_file,
    stored_checks.check_name,
    stored_checks.failed_rows
FROM stored_checks
INNER JOIN stg_extracts ON stored_checks.extract_id = stg_extracts.extract_id
WHERE stg_extracts.corrected_by IS NULL
ORDER BY stored_checks.extract_id, stored_checks.hospital, stored_checks.check_name
