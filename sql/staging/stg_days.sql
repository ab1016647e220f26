-- One row per hospital and calendar day that an extract spans.
SELECT
    stg_calendar.hospital,
    stg_calendar.surgery_date,
    stg_calendar.surgery_date::TIMESTAMP + to_minutes(starts.start_minute) AS day_start,
    stg_calendar.is_working_day
FROM stg_calendar
INNER JOIN stg_day_starts AS starts
    ON stg_calendar.hospital = starts.hospital AND isodow(stg_calendar.surgery_date) = starts.iso_weekday
