-- One row per current case that is kept although an actual time or its surgeon's lateness is unusable.
-- Grain: arrival, source_sheet, source_line
-- source_file: The extract.
-- source_line: The line, or spreadsheet row, in that file, counted from 1.
-- warning: What was left out, and why.
-- arrival: The extract's place in the order of arrival, as in `extracts`. Two files may share a name.
-- source_sheet: Its sheet, where several sheets of a workbook are read.
SELECT
    stg_rows.hospital,
    stg_extracts.source_file,
    stored_rows.source_line,
    stg_rows.case_id,
    stored_rows.warning,
    stg_extracts.arrival,
    stored_rows.source_sheet
FROM stg_rows
INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
INNER JOIN stg_extracts ON stg_rows.extract_id = stg_extracts.extract_id
WHERE stg_rows.state = 'current' AND stored_rows.warning IS NOT NULL
ORDER BY stg_rows.row_id
