-- Those days' urgent cases, in order of arrival. With no booking time, a case arrives at its booked start.
-- One that a plan is made around is paid for in that plan.
SELECT
    hospital, surgery_date, shift_minutes, turnover_minutes, planned_minutes,
    date_diff('minute', day_start, least(booked_at, scheduled_start)) AS arrival_minute
FROM stg_cases
INNER JOIN int_urgent_days USING (hospital, surgery_date)
ANTI JOIN planned_cases USING (hospital, surgery_date, case_id)
WHERE is_urgent AND status != 'cancelled_before'
ORDER BY hospital, surgery_date, arrival_minute, scheduled_start, case_id
