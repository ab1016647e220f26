-- What the mixed model is fitted to. Its time grows with the cases, so it gets each hospital's latest 2,000.
WITH recorded AS NOT MATERIALIZED (SELECT * FROM stg_room_cases WHERE actual_minutes IS NOT NULL),

-- This spares a sort of the whole history.
recent AS (SELECT hospital, max(surgery_date, 2000)[-1] AS since FROM recorded GROUP BY hospital)

SELECT
    hospital, surgeon, actual_minutes, planned_minutes,
    booked_place AS sequence_number,
    start_delay_minutes / 60 AS start_delay_hours,
    coalesce(surgeon_late_minutes > 0, FALSE)::INTEGER AS surgeon_was_late
FROM recorded
INNER JOIN recent USING (hospital)
WHERE surgery_date >= since
QUALIFY row_number() OVER (PARTITION BY hospital ORDER BY surgery_date DESC, case_id DESC) <= 2000
ORDER BY hospital, surgery_date, case_id
