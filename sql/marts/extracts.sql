-- One row per extract and hospital in it, oldest first. Rows read = current + superseded + rejected.
-- Grain: arrival, hospital
-- source_file: The file's name, or its path below the inbox. For a database, the name of the pull.
-- hospital: The hospital; NULL where it could not be told.
-- status: `ingested`; `failed`; or `stale`, when changed settings could not be applied to its rows.
-- error: Why it failed or is stale.
-- rows_read: Its data rows, without titles, blank rows and totals.
-- rows_current: Those that are in `cases`.
-- rows_superseded: Those that are in `superseded_rows`.
-- rows_rejected: Those that are in `rejected_rows`.
-- first_date: The first day of surgery in the file.
-- last_date: The last day of surgery in the file.
-- arrival: Its place in the order of arrival, from 1. The highest is the newest.
-- ingested_at: When it was last read, in UTC.
-- sha256: The hash of the file's content.
WITH counts AS (
    SELECT
        stg_rows.extract_id,
        coalesce(stg_rows.hospital, stored_extracts.hospital) AS hospital,
        count(*) AS rows_read,
        count(*) FILTER (stg_rows.state = 'current') AS rows_current,
        count(*) FILTER (stg_rows.state = 'superseded') AS rows_superseded,
        count(*) FILTER (stg_rows.state = 'rejected') AS rows_rejected
    FROM stg_rows
    INNER JOIN stored_extracts ON stg_rows.extract_id = stored_extracts.extract_id
    GROUP BY ALL
)

SELECT
    files.source_file,
    coalesce(counts.hospital, files.hospital) AS hospital,
    if(files.state = 'ingested' AND files.error IS NOT NULL, 'stale', files.state) AS status,
    files.error,
    coalesce(counts.rows_read, 0) AS rows_read,
    coalesce(counts.rows_current, 0) AS rows_current,
    coalesce(counts.rows_superseded, 0) AS rows_superseded,
    coalesce(counts.rows_rejected, 0) AS rows_rejected,
    stg_extracts.first_date,
    stg_extracts.last_date,
    dense_rank() OVER (ORDER BY files.extract_id) AS arrival,
    files.ingested_at,
    files.digest AS sha256
FROM stored_extracts AS files
LEFT JOIN counts ON files.extract_id = counts.extract_id
LEFT JOIN stg_extracts ON files.extract_id = stg_extracts.extract_id
WHERE files.state != 'withdrawn'
ORDER BY files.extract_id, counts.hospital
