-- One row per row of an extract or a rota that failed a check and is left out.
-- Grain: hospital, arrival, source_sheet, source_line
-- source_file: The extract or the rota.
-- source_line: The line, or spreadsheet row, in that file, counted from 1. For HL7, the message's number.
-- case_id: The row's case id, if it has one.
-- reason: Why it was rejected.
-- surgery_date: The day that the row was for; NULL where that cannot be read either.
-- arrival: The extract's place in the order of arrival, as in `extracts`. Two files may share a name.
--   It is NULL for a rota.
-- source_sheet: Its sheet, where several sheets of a workbook are read.
WITH rejected AS (
    SELECT
        stored_rows.hospital,
        stg_extracts.source_file,
        stored_rows.source_line,
        stored_rows.case_id,
        stored_rows.rejection AS reason,
        stored_rows.surgery_date,
        stg_extracts.arrival,
        stored_rows.source_sheet,
        stored_rows.row_id
    FROM stg_rows
    INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
    INNER JOIN stg_extracts ON stg_rows.extract_id = stg_extracts.extract_id
    WHERE stg_rows.state = 'rejected'
    UNION ALL BY NAME
    SELECT hospital, source_file, unnest(rejections, recursive := TRUE) FROM stored_rotas
)

SELECT * EXCLUDE (row_id)
FROM rejected
ORDER BY row_id, hospital, source_line
