-- One row per row of an extract that failed a check and is left out.
-- source_file: The extract.
-- source_line: The line, or spreadsheet row, in that file, counted from 1.
-- case_id: The row's case id, if it has one.
-- reason: Why it was rejected.
SELECT
    stored_rows.hospital,
    stg_extracts.source_file,
    stored_rows.source_line,
    stored_rows.case_id,
    stored_rows.rejection AS reason
FROM stg_rows
INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
INNER JOIN stg_extracts ON stg_rows.extract_id = stg_extracts.extract_id
WHERE stg_rows.state = 'rejected'
ORDER BY stg_rows.row_id
