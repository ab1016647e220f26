-- One row per planned day. A day is replayed only when every case that went ahead has actual times.
SELECT
    hospital, surgery_date,
    count(actual_minutes)::INTEGER AS cases_with_actuals,
    count_if(actual_minutes IS NULL AND NOT is_cancelled)::INTEGER AS cases_without_actuals,
    cases_with_actuals > 0 AND cases_without_actuals = 0 AS is_replayed
FROM int_outcomes
GROUP BY hospital, surgery_date
