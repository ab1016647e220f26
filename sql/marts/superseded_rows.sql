-- One row per row of an extract that a later row or extract has replaced.
-- Grain: arrival, source_sheet, source_line
-- room: The booked room, as this row gave it.
-- scheduled_start: The booked start, as this row gave it.
-- planned_minutes: The booked length, as this row gave it.
-- source_file: The extract.
-- source_line: The line, or spreadsheet row, in that file, counted from 1. For HL7, the message's number.
-- reason: `newer extract` has its case id, `day replaced` by a newer extract, an exact `duplicate`, a
--   `later row` of its file has its case id, it is another procedure or surgeon of the `same case`, or it
--   was rejected and the `file corrected` since. A database's row may have `vanished` from a later pull, or
--   have been rejected and `pulled again`. An HL7 message's row gives way to a `later message`.
-- superseded_by: The extract that replaced it.
-- arrival: The extract's place in the order of arrival, as in `extracts`. Two files may share a name.
-- source_sheet: Its sheet, where several sheets of a workbook are read.
SELECT
    stg_rows.hospital,
    stg_rows.case_id,
    stored_rows.surgery_date,
    stored_rows.surgeon,
    stored_rows.room,
    stored_rows.scheduled_start,
    stored_rows.planned_minutes,
    own.source_file,
    stored_rows.source_line,
    stg_rows.superseded_as AS reason,
    newer.source_file AS superseded_by,
    own.arrival,
    stored_rows.source_sheet
FROM stg_rows
INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
INNER JOIN stg_extracts AS own ON stg_rows.extract_id = own.extract_id
INNER JOIN stg_extracts AS newer ON stg_rows.superseded_by = newer.extract_id
ORDER BY stg_rows.row_id
