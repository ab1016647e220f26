-- One row per day and scenario: what the day costs under the roster chosen on the earlier days.
SELECT
    int_roster_trial.*,
    weekday_number, is_priced, day_by_day_savings,
    (trial_short_rooms + trial_urgent_rooms) * short_shift_minutes + trial_long_rooms * long_shift_minutes
        AS rostered_minutes,
    staffed_minute_cost * rostered_minutes + overflow_minute_cost * overflow_minutes AS day_cost
FROM int_roster_trial
INNER JOIN int_roster_days USING (hospital, surgery_date)
