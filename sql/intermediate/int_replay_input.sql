-- The cases to replay, in planned order. Cancelled cases take no time, so they are left out.
SELECT
    hospital, surgery_date, scenario, case_id, surgeon, room, actual_minutes, turnover_minutes,
    surgeon_overlap_minutes,
    if(recovery_beds IS NULL, 0, coalesce(recovery_minutes, 0)) AS recovery_minutes,
    coalesce(recovery_beds, 0) AS recovery_beds,
    start_minute + late_minutes AS ready_minute
FROM int_placements
INNER JOIN int_day_actuals USING (hospital, surgery_date)
INNER JOIN int_outcomes USING (hospital, surgery_date, case_id)
WHERE is_replayed AND NOT is_cancelled
ORDER BY hospital, surgery_date, scenario, start_minute, case_id
