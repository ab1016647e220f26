-- The days over which urgent cases are priced. A stale plan is left out: it is for other cases than today's.
SELECT hospital, surgery_date, day_start, short_shift_minutes AS shift_minutes, turnover_minutes
FROM day_plans
INNER JOIN day_provenance USING (hospital, surgery_date)
WHERE is_current
