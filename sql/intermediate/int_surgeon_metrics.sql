-- One row per day, scenario and surgeon metric. Each metric is written [amount, per], so that days can be
-- pooled: mean spread is all the days' spread over all their lists.
-- Built by month.
WITH shifts AS (
    SELECT hospital, surgery_date, surgeon, report_shift_minutes FROM surgeon_days
),

lists AS (
    SELECT
        hospital, surgery_date, scenario,
        count(*) AS lists,
        sum(spread_minutes) AS spread,
        sum(idle_minutes) AS idle,
        count_if(changes_room) AS in_several_rooms,
        count_if(scenario = 'after' AND report_shift_minutes < 0) AS earlier,
        count_if(scenario = 'after' AND report_shift_minutes > 0) AS later,
        sum(greatest(0, -report_shift_minutes)) AS minutes_earlier,
        sum(greatest(0, report_shift_minutes)) AS minutes_later
    FROM int_surgeon_lists
    INNER JOIN shifts USING (hospital, surgery_date, surgeon)
    GROUP BY ALL
),

sequences AS (
    SELECT
        hospital, surgery_date, scenario,
        sum(planned_minutes) AS case_minutes,
        sum(if(is_connected, planned_minutes, 0)) AS connected_minutes
    FROM int_room_sequence
    GROUP BY ALL
),

delays AS (
    SELECT
        hospital, surgery_date, scenario,
        count(*) AS cases,
        count_if(delay_type = 1) AS type_1,
        count_if(delay_type = 2) AS type_2,
        count_if(delay_type = 3) AS type_3,
        sum(if(delay_type = 1, delay_minutes, 0)) AS minutes_1,
        sum(if(delay_type = 2, delay_minutes, 0)) AS minutes_2,
        sum(if(delay_type = 3, delay_minutes, 0)) AS minutes_3
    FROM int_replay
    GROUP BY ALL
),

measured AS (
    SELECT
        hospital, surgery_date,
        reported_as AS scenario,
        [100 * type_1, cases] AS type_1_delay_pct,
        [100 * type_2, cases] AS type_2_delay_pct,
        [100 * type_3, cases] AS type_3_delay_pct,
        [minutes_1, type_1] AS type_1_delay_minutes,
        [minutes_2, type_2] AS type_2_delay_minutes,
        [minutes_3, type_3] AS type_3_delay_minutes,
        [minutes_1 + minutes_2 + minutes_3, cases] AS delay_minutes_per_case,
        [spread, lists] AS spread_minutes,
        [idle, lists] AS idle_minutes,
        [idle, 1] AS daily_idle_minutes,
        [100 * earlier, lists] AS earlier_report_pct,
        [100 * later, lists] AS later_report_pct,
        [minutes_earlier, earlier] AS earlier_report_minutes,
        [minutes_later, later] AS later_report_minutes,
        [100 * in_several_rooms, lists] AS several_rooms_pct,
        [100 * connected_minutes, case_minutes] AS connected_pct
    FROM lists
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    INNER JOIN sequences USING (hospital, surgery_date, scenario)
    LEFT JOIN delays USING (hospital, surgery_date, scenario)
)

SELECT hospital, surgery_date, scenario, metric, ratio[1] AS amount, ratio[2] AS per
FROM measured
UNPIVOT (ratio FOR metric IN (COLUMNS(* EXCLUDE (hospital, surgery_date, scenario))))
