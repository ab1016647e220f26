-- One row per planned day: the two scenarios side by side, the savings, and whether they are worth it.
WITH moves AS (
    SELECT
        hospital, surgery_date,
        count(*)::INTEGER AS cases,
        count_if(new_room != booked_room OR new_start != booked_start)::INTEGER AS cases_moved,
        count_if(new_start != booked_start)::INTEGER AS cases_retimed,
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
    cases_moved > 0 AND coalesce(
        staffed_minute_cost * (expected_cost_minutes_before - expected_cost_minutes_after), savings
    ) > min_savings_per_disruption_minute * disruption_minutes AS recommended,
    recommended OR (acceptance IS NOT NULL AND NOT kept_as_booked) AS is_followed,
    objective,
    least_staffed_minutes,
    cases_retimed,
    round(booked.expected_day_cost - planned.expected_day_cost, 2) AS expected_savings,
    round(booked.expected_overtime_minutes, 2) AS expected_overtime_minutes_before,
    round(planned.expected_overtime_minutes, 2) AS expected_overtime_minutes_after,
    round(booked.expected_delay_minutes, 2) AS expected_delay_minutes_before,
    round(planned.expected_delay_minutes, 2) AS expected_delay_minutes_after,
    round(staffed_minute_cost * expected_cost_minutes_before, 2) AS expected_cost_before,
    round(staffed_minute_cost * expected_cost_minutes_after, 2) AS expected_cost_after,
    recovery_beds
FROM day_plans
INNER JOIN moves USING (hospital, surgery_date)
INNER JOIN booked USING (hospital, surgery_date)
INNER JOIN planned USING (hospital, surgery_date)
INNER JOIN stg_hospitals USING (hospital)
