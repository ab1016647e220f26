-- One row per month, measure, and hospital, service, surgeon or room: the sums behind the scorecard's figure.
-- A figure is the sum of y over the sum of x. The sums of squares are NULL where it is a share of a count.
-- Built by month.
WITH last_cases AS (
    SELECT hospital, surgery_date, room, max(scheduled_end) AS booked_end
    FROM int_room_cases
    WHERE NOT is_urgent
    GROUP BY ALL
),

-- A room's day closes with the last session that its non-urgent bookings reach.
closings AS (
    SELECT hospital, surgery_date, room, max({ 'at': session_end, 'by': surgeon, 'of': service }) AS closing
    FROM int_sessions
    INNER JOIN last_cases USING (hospital, surgery_date, room)
    WHERE session_start < booked_end
    GROUP BY ALL
),

observations AS (
    SELECT
        hospital, surgery_date, service, surgeon, room, is_first_on_time, turnover_minutes,
        is_booked_accurately,
        FALSE AS is_cancelled
    FROM int_room_cases
    UNION ALL BY NAME
    SELECT hospital, surgery_date, service, surgeon, room, TRUE AS is_cancelled
    FROM stg_cases
    WHERE status = 'cancelled_on_day'
    UNION ALL BY NAME
    SELECT
        hospital, surgery_date, service, surgeon, room,
        occupied_minutes::BIGINT AS used,
        session_minutes::BIGINT AS staffed
    FROM int_sessions
    UNION ALL BY NAME
    SELECT
        hospital, surgery_date, room,
        closing['by'] AS surgeon,
        closing['of'] AS service,
        date_diff('minute', any_value(closing['at']), max(ended)) AS minutes_over
    FROM closings
    INNER JOIN int_room_cases USING (hospital, surgery_date, room)
    WHERE NOT is_urgent OR began < closing['at']
    GROUP BY ALL
    HAVING count(actual_minutes) = count(*)
),

sums AS (
    SELECT
        hospital,
        date_trunc('month', surgery_date)::DATE AS month,
        CASE grouping(service, surgeon, room)
            WHEN 3 THEN 'service' WHEN 5 THEN 'surgeon' WHEN 6 THEN 'room' ELSE 'hospital'
        END AS level,
        if(level = 'hospital', hospital, coalesce(service, surgeon, room)) AS name,
        [
            count(staffed), count(is_first_on_time), count(turnover_minutes), count(minutes_over),
            count(minutes_over), count(is_cancelled), count(is_booked_accurately)
        ] AS counts,
        [
            sum(used), count_if(is_first_on_time), sum(turnover_minutes), count_if(minutes_over < -60),
            count_if(minutes_over > 30), count_if(is_cancelled), count_if(is_booked_accurately)
        ]::DOUBLE[] AS totals,
        sum(staffed) AS staffed_minutes,
        sum(used * used) AS used_squares,
        sum(used * staffed) AS products,
        sum(staffed * staffed) AS staffed_squares,
        sum(turnover_minutes * turnover_minutes) AS turnover_squares
    FROM (
        SELECT * REPLACE (nullif(surgeon, 'list of ' || room) AS surgeon)
        FROM observations
        ANTI JOIN (SELECT * FROM day_stages WHERE is_coming) AS coming USING (hospital, surgery_date)
    ) AS past
    GROUP BY hospital, month, GROUPING SETS ((), (service), (surgeon), (room))
),

measures (place, measure) AS (
    VALUES
    (1, 'utilisation_pct'), (2, 'first_case_on_time_pct'), (3, 'turnover_minutes'), (4, 'early_finish_pct'),
    (5, 'late_finish_pct'), (6, 'cancelled_on_day_pct'), (7, 'booked_accurately_pct')
)

SELECT
    hospital, month, level, name, measure,
    counts[place] AS n,
    totals[place] AS y,
    if(place = 1, staffed_minutes, n)::DOUBLE AS x,
    (CASE place WHEN 1 THEN used_squares WHEN 3 THEN turnover_squares END)::DOUBLE AS yy,
    if(place = 1, products, y)::DOUBLE AS xy,
    if(place = 1, staffed_squares, n)::DOUBLE AS xx
FROM sums
CROSS JOIN measures
WHERE name IS NOT NULL AND n > 0
