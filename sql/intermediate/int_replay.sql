-- One row per scenario and case that went ahead on a replayed day, as it would have run.
-- Built by month.
SELECT
    hospital, surgery_date, scenario, case_id, planned_cases.surgeon, evaluated_cases.room, delay_type,
    delay_minutes::INTEGER AS delay_minutes,
    likely_end_minute AS end_minute,
    end_minute - actual_minutes AS start_minute
FROM evaluated_cases
INNER JOIN planned_cases USING (hospital, surgery_date, case_id)
INNER JOIN stg_cases USING (hospital, surgery_date, case_id)
WHERE basis = 'actual'
