-- One row per current valid case, urgent and cancelled ones too.
-- Built by month.
-- Grain: hospital, case_id
-- surgeon: The surgeon's name or code; `list of ROOM` where the extract gives none.
-- room: The booked room.
-- service: The surgical service, if given.
-- scheduled_start: The booked start.
-- planned_minutes: The booked length, rounded up.
-- booked_at: When the case was booked, if given.
-- is_urgent: Whether the case is urgent, and so never moved.
-- urgency_basis: What decided that: `urgency column`, `urgent room`, `holiday`, `not a working day`,
--   `booked late`, `booked ahead` or `no booking time: assumed booked ahead`.
-- status: `booked`, `cancelled_before` the day, or `cancelled_on_day`.
-- is_reschedulable: Whether a plan may move the case, which is not urgent and still has its slot. A cancelled
--   case keeps its slot only on a past day, if it was cancelled after the day of planning.
-- actual_start: When the case really began, if given and usable.
-- actual_end: When the case really ended, if given and usable.
-- actual_minutes: The minutes that passed between the two.
-- surgeon_late_minutes: How late the surgeon was, if given.
-- overlaps_room: Whether another case is booked in its room at the same time.
-- overlaps_surgeon: Whether its surgeon is booked for another case at the same time.
-- locked: Whether the extract fixes its start and room.
-- allowed_rooms: The rooms that the extract allows it; NULL for any.
-- equipment: The movable equipment that the extract says it needs.
-- max_move: The most minutes that the extract lets its start move.
-- source_file: The extract that it comes from.
-- source_line: Its line, or spreadsheet row, in that file.
-- procedure: The procedure's code or name. It is kept only where the `objective` is `expected_cost`.
-- recovery_minutes: How long the extract says that the patient needs a recovery bed.
-- position: `first` or `last`, where the extract asks for that place in the case's room.
-- anaesthetist: The anaesthetist's name or code, if given.
-- source_sheet: Its sheet, where several sheets of a workbook are read.
-- procedure_description: The procedure in words, where the extract gives them beside its code.
-- cancelled_at: When the case was cancelled, if given.
SELECT
    stg_cases.* EXCLUDE (is_cancelled_late, cancelled_at, progress, row_id)
    REPLACE (is_held IS FALSE AS is_reschedulable),
    cancelled_at
FROM stg_cases
LEFT JOIN cases_to_plan USING (hospital, surgery_date, case_id)
ORDER BY hospital, surgery_date, scheduled_start, case_id
