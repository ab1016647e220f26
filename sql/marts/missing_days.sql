-- One row per hospital and working day whose extract never came: a day between two extracts, or one that a
-- run asked for. An extract covers the days from its first case to its last.
-- Grain: hospital, surgery_date
WITH expected AS (
    SELECT hospital, surgery_date FROM coverage_gaps
    UNION
    SELECT hospital, surgery_date FROM awaited_days SEMI JOIN stg_hospitals USING (hospital)
)

SELECT hospital, surgery_date
FROM expected
ANTI JOIN stg_days USING (hospital, surgery_date)
ORDER BY hospital, surgery_date
