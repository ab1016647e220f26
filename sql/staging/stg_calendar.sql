-- One row per hospital and calendar day between the first and last date of one of its extracts. A gap of over
-- a year is not covered, as the date beyond it is likely to be mistyped. All a hospital's messages count as
-- one extract.
WITH booked_days AS (
    SELECT DISTINCT
        hospital,
        if(message_turn IS NULL, extract_id, 0) AS extract_id,
        surgery_date
    FROM stored_rows
    WHERE rejection IS NULL
),

spans AS (
    SELECT DISTINCT
        hospital,
        surgery_date AS first_date,
        lead(surgery_date) OVER (PARTITION BY hospital, extract_id ORDER BY surgery_date) AS next_date,
        if(next_date - surgery_date <= 366, next_date, surgery_date) AS last_date
    FROM booked_days
),

covered AS (
    SELECT DISTINCT
        hospital,
        unnest(generate_series(first_date, last_date, INTERVAL 1 DAY))::DATE AS surgery_date
    FROM spans
)

SELECT
    covered.hospital,
    covered.surgery_date,
    set_holidays.holiday IS NOT NULL AS is_holiday,
    set_weekdays.is_working_day AND set_holidays.holiday IS NULL AS is_working_day
FROM covered
INNER JOIN set_weekdays
    ON covered.hospital = set_weekdays.hospital AND isodow(covered.surgery_date) = set_weekdays.iso_weekday
LEFT JOIN set_holidays
    ON covered.hospital = set_holidays.hospital AND covered.surgery_date = set_holidays.holiday
