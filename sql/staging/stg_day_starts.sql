-- One row per hospital and weekday: the minute of the day at which shifts start, set or estimated from
-- each room's first booking. A weekday has its own estimate only where most of its rooms agree on one.
WITH first_cases AS (
    SELECT
        hospital,
        is_reschedulable,
        isodow(surgery_date) AS iso_weekday,
        date_diff('minute', surgery_date, min(scheduled_start)) // 5 * 5 AS start_minute
    FROM stg_cases
    GROUP BY hospital, surgery_date, room, is_reschedulable
    -- Urgent cases count only in a hospital that has no others.
    QUALIFY is_reschedulable = bool_or(is_reschedulable) OVER (PARTITION BY hospital)
),

counted AS (
    SELECT
        *,
        count(*) OVER (PARTITION BY hospital, start_minute) AS rooms,
        count(*) OVER (PARTITION BY hospital, iso_weekday, start_minute) AS rooms_on_weekday
    FROM first_cases
),

usual AS (
    SELECT
        hospital,
        if(
            4 * max(rooms) >= count(*),
            first(start_minute ORDER BY rooms DESC, start_minute ASC),
            quantile_disc(start_minute, 0.25) // 15 * 15
        ) AS start_minute
    FROM counted
    GROUP BY hospital
),

by_weekday AS (
    SELECT
        hospital,
        iso_weekday,
        arg_max(start_minute, rooms_on_weekday) AS start_minute
    FROM counted
    GROUP BY hospital, iso_weekday
    HAVING max(rooms_on_weekday) >= 4 AND 2 * max(rooms_on_weekday) > count(*)
)

SELECT
    set_weekdays.hospital,
    set_weekdays.iso_weekday,
    set_weekdays.start_minute IS NULL AS is_estimated,
    coalesce(usual.start_minute, 480) AS usual_minute,
    coalesce(set_weekdays.start_minute, by_weekday.start_minute, usual_minute) AS start_minute
FROM set_weekdays
LEFT JOIN usual ON set_weekdays.hospital = usual.hospital
LEFT JOIN by_weekday
    ON set_weekdays.hospital = by_weekday.hospital AND set_weekdays.iso_weekday = by_weekday.iso_weekday
