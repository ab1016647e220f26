-- One row per month, measure, and hospital, service, surgeon or room: the sums behind the scorecard's figure.
-- A figure is the sum of y over the sum of x. The squares are of each day's sums, because the cases of one
-- day go wrong together.
-- Built by month.
WITH bookings AS (
    SELECT
        hospital, surgery_date, service, surgeon, room, booked_at, is_urgent,
        status = 'cancelled_on_day' AS is_cancelled
    FROM stg_cases
    WHERE status != 'cancelled_before'
    UNION ALL BY NAME
    SELECT * EXCLUDE (case_id), TRUE AS is_cancelled FROM stg_rebooked_cases
),

observations AS (
    SELECT
        hospital, surgery_date, service, surgeon, room, is_first_on_time, turnover_minutes,
        is_booked_accurately
    FROM stg_room_cases
    UNION ALL BY NAME
    SELECT hospital, surgery_date, service, surgeon, room, is_cancelled
    FROM bookings
    WHERE coalesce(booked_at < surgery_date, NOT is_urgent)
    UNION ALL BY NAME
    SELECT
        hospital, surgery_date, service, surgeon, room, minutes_over, occupied_minutes,
        session_minutes AS staffed_minutes
    FROM int_sessions
    UNION ALL BY NAME
    SELECT
        hospital, surgery_date, room, own_minutes,
        if(owner_kind = 'service', owner, NULL) AS service,
        if(owner_kind = 'surgeon', owner, NULL) AS surgeon,
        session_minutes AS owned_minutes
    FROM int_sessions
    WHERE owner_kind IS NOT NULL
),

days AS (
    SELECT
        hospital, surgery_date,
        CASE grouping(service, surgeon, room)
            WHEN 3 THEN 'service' WHEN 5 THEN 'surgeon' WHEN 6 THEN 'room' ELSE 'hospital'
        END AS level,
        if(level = 'hospital', hospital, coalesce(service, surgeon, room)) AS name,
        [
            count(staffed_minutes), count(owned_minutes), count(is_first_on_time), count(turnover_minutes),
            count(minutes_over), count(minutes_over), count(is_cancelled), count(is_booked_accurately)
        ] AS counts,
        [
            sum(occupied_minutes), sum(own_minutes), count_if(is_first_on_time), sum(turnover_minutes),
            count_if(minutes_over < -60), count_if(minutes_over > 30), count_if(is_cancelled),
            count_if(is_booked_accurately)
        ]::DOUBLE[] AS totals,
        [sum(staffed_minutes), sum(owned_minutes)]::DOUBLE[] AS minutes
    FROM (
        SELECT * REPLACE (nullif(surgeon, 'list of ' || room) AS surgeon)
        FROM observations
        ANTI JOIN (SELECT * FROM day_stages WHERE is_coming) AS coming USING (hospital, surgery_date)
    ) AS past
    GROUP BY hospital, surgery_date, GROUPING SETS ((), (service), (surgeon), (room))
),

measures (place, measure) AS (
    VALUES
    (1, 'utilisation_pct'), (2, 'own_utilisation_pct'), (3, 'first_case_on_time_pct'),
    (4, 'turnover_minutes'), (5, 'early_finish_pct'), (6, 'late_finish_pct'), (7, 'cancelled_on_day_pct'),
    (8, 'booked_accurately_pct')
),

daily AS (
    SELECT
        hospital, level, name, measure,
        date_trunc('month', surgery_date)::DATE AS month,
        counts[place] AS day_n,
        totals[place] AS day_y,
        coalesce(minutes[place], day_n) AS day_x
    FROM days
    CROSS JOIN measures
    WHERE name IS NOT NULL AND day_n > 0
)

SELECT
    hospital, month, level, name, measure,
    count(*) AS days,
    sum(day_n) AS n,
    sum(day_y) AS y,
    sum(day_x) AS x,
    sum(day_y * day_y) AS yy,
    sum(day_x * day_y) AS xy,
    sum(day_x * day_x) AS xx
FROM daily
GROUP BY ALL
