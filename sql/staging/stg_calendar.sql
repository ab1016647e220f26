-- One row per hospital and calendar day between the first and last date of one of its extracts. A gap of over
-- a year is not covered. A stray date extends nothing, and is covered only while a case stands on it. All a
-- hospital's messages count as one extract.
WITH listed_days AS (
    SELECT DISTINCT hospital, surgery_date, if(message_turn IS NULL, extract_id, 0) AS source
    FROM stored_rows
    WHERE rejection IS NULL
),

booked_days AS (SELECT * FROM listed_days ANTI JOIN stg_stray_days USING (hospital, source, surgery_date)),

spans AS (
    SELECT DISTINCT
        hospital,
        surgery_date AS first_date,
        lead(surgery_date) OVER (PARTITION BY hospital, source ORDER BY surgery_date) AS next_date,
        if(next_date - surgery_date <= 366, next_date, surgery_date) AS last_date
    FROM booked_days
),

spanned AS (
    SELECT DISTINCT
        hospital,
        unnest(generate_series(first_date, last_date, INTERVAL 1 DAY))::DATE AS surgery_date
    FROM spans
),

covered AS (
    SELECT *, FALSE AS is_stray FROM spanned
    UNION
    SELECT stored_rows.hospital, stored_rows.surgery_date, TRUE AS is_stray
    FROM stored_rows
    SEMI JOIN stg_stray_days USING (hospital, surgery_date)
    ANTI JOIN spanned USING (hospital, surgery_date)
    INNER JOIN stg_rows USING (row_id)
    WHERE state = 'current'
)

SELECT
    covered.hospital,
    covered.surgery_date,
    covered.is_stray,
    set_holidays.holiday IS NOT NULL AS is_holiday,
    set_weekdays.is_working_day AND set_holidays.holiday IS NULL AS is_working_day
FROM covered
INNER JOIN set_weekdays
    ON covered.hospital = set_weekdays.hospital AND isodow(covered.surgery_date) = set_weekdays.iso_weekday
LEFT JOIN set_holidays
    ON covered.hospital = set_holidays.hospital AND covered.surgery_date = set_holidays.holiday
