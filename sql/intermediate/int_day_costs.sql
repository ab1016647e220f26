-- One row per planned day: the two scenarios side by side, the savings, and whether they are worth it.
WITH moves AS (
    SELECT
        hospital, surgery_date,
        count(*)::INTEGER AS cases,
        count_if(new_room != booked_room OR new_start != booked_start)::INTEGER AS cases_moved,
        (count(DISTINCT surgeon) FILTER (WHERE is_overlong))::INTEGER AS overlong_lists
    FROM planned_cases
    GROUP BY ALL
),

booked AS (SELECT * FROM int_day_totals WHERE scenario = 'before'),

planned AS (SELECT * FROM int_day_totals WHERE scenario = 'after')

SELECT
    hospital, surgery_date, status, reason, kept_as_booked, day_start, cases, cases_moved, overlong_lists,
    booked.rooms AS rooms_before,
    planned.rooms AS rooms_after,
    booked.long_rooms AS long_rooms_before,
    planned.long_rooms AS long_rooms_after,
    booked.staffed_minutes AS staffed_minutes_before,
    planned.staffed_minutes AS staffed_minutes_after,
    booked.overtime_minutes AS overtime_minutes_before,
    planned.overtime_minutes AS overtime_minutes_after,
    round(booked.utilisation_pct, 2) AS utilisation_pct_before,
    round(planned.utilisation_pct, 2) AS utilisation_pct_after,
    lower_bound_minutes,
    disruption_minutes,
    round(booked.day_cost - planned.day_cost, 2) AS savings,
    savings > min_savings_per_disruption_minute * disruption_minutes AS recommended
FROM day_plans
INNER JOIN moves USING (hospital, surgery_date)
INNER JOIN booked USING (hospital, surgery_date)
INNER JOIN planned USING (hospital, surgery_date)
INNER JOIN stg_hospitals USING (hospital)
