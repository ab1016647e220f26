-- What became of each planned case. A case that has since left the day counts as having no actual times.
SELECT
    hospital, surgery_date, case_id,
    coalesce(stg_cases.status != 'booked', FALSE) AS is_cancelled,
    if(is_cancelled, NULL, stg_cases.actual_minutes) AS actual_minutes,
    greatest(0, coalesce(stg_cases.surgeon_late_minutes, 0))::INTEGER AS late_minutes
FROM planned_cases
LEFT JOIN stg_cases USING (hospital, surgery_date, case_id)
