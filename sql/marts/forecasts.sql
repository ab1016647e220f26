-- One row per case planned for expected cost: the forecast of its length that its plan was made from.
-- Built by month.
-- Grain: hospital, surgery_date, case_id
-- planned_minutes: Its booked length.
-- median_minutes: It is as likely to take less than this as more.
-- log_sd: The spread: the standard deviation of the logarithm of its length.
-- low_minutes: The lower end of the interval that should hold 80% of such cases.
-- high_minutes: The upper end of that interval.
-- history_cases: The earlier cases that the forecast was learnt from. With 0, it is the prior alone.
-- actual_minutes: How long it really took, if known.
SELECT
    hospital, surgery_date, case_id, planned_cases.planned_minutes, median_minutes, log_sd,
    round(median_minutes * exp(-1.2816 * log_sd), 1) AS low_minutes,
    round(median_minutes * exp(1.2816 * log_sd), 1) AS high_minutes,
    history_cases,
    if(status = 'booked', actual_minutes, NULL) AS actual_minutes
FROM planned_cases
LEFT JOIN stg_cases USING (hospital, surgery_date, case_id)
WHERE median_minutes IS NOT NULL
ORDER BY hospital, surgery_date, case_id
