-- One row per session of the rota, on each day that an extract spans and the rota speaks for.
SELECT *
FROM stg_listed_sessions
SEMI JOIN stg_rota_days USING (hospital, surgery_date)
