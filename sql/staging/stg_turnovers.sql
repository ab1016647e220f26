-- One row per hospital: the median gap between consecutive non-urgent bookings in a room. Overlaps, and
-- gaps over 90 minutes, are not turnover. It is rounded to 5 minutes, so that a new day seldom changes it.
WITH gaps AS (
    SELECT
        hospital,
        date_diff('minute', scheduled_start, lead(scheduled_start) OVER in_room) - planned_minutes AS minutes
    FROM stg_cases
    WHERE is_reschedulable
    WINDOW in_room AS (PARTITION BY hospital, surgery_date, room ORDER BY scheduled_start, case_id)
)

SELECT
    set_hospitals.hospital,
    count(gaps.minutes) AS gaps_measured,
    coalesce(5 * round(quantile_disc(gaps.minutes, 0.5) / 5), 15)::INTEGER AS turnover_minutes
FROM set_hospitals
LEFT JOIN gaps ON set_hospitals.hospital = gaps.hospital AND gaps.minutes BETWEEN 0 AND 90
GROUP BY set_hospitals.hospital
