-- One row per row of an extract that failed a check and is left out.
-- Grain: arrival, source_sheet, source_line
-- source_file: The extract.
-- source_line: The line, or spreadsheet row, in that file, counted from 1. For HL7, the message's number.
-- case_id: The row's case id, if it has one.
-- reason: Why it was rejected.
-- surgery_date: The day that the row was for; NULL where that cannot be read either.
-- arrival: The extract's place in the order of arrival, as in `extracts`. Two files may share a name.
-- source_sheet: Its sheet, where several sheets of a workbook are read.
SELECT
    stored_rows.hospital,
    stg_extracts.source_file,
    stored_rows.source_line,
    stored_rows.case_id,
    stored_rows.rejection AS reason,
    stored_rows.surgery_date,
    stg_extracts.arrival,
    stored_rows.source_sheet
FROM stg_rows
INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
INNER JOIN stg_extracts ON stg_rows.extract_id = stg_extracts.extract_id
WHERE stg_rows.state = 'rejected'
ORDER BY stg_rows.row_id
