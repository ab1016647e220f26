-- One row per hospital, with the settings that its results were worked out under.
-- Grain: hospital
-- short_shift_minutes: The shorter shift's length.
-- long_shift_minutes: The longer shift's length; equal to the shorter where there is one length.
-- turnover_minutes: The time that a room needs between cases, as set or estimated.
-- currency: The currency of every cost and saving.
-- staffed_minute_cost: The cost of one minute of one room's shift.
-- overtime_minute_cost: The cost of one case minute outside a room's shift.
-- min_savings_per_disruption_minute: What a plan must save for each minute of disruption to be recommended.
-- has_guessed_shifts: Whether the shifts are not set, or are still those that `orsched init` proposed.
SELECT
    hospital, short_shift_minutes, long_shift_minutes, turnover_minutes, currency,
    staffed_minute_cost, overtime_minute_cost, min_savings_per_disruption_minute, has_guessed_shifts
FROM stg_hospitals
ORDER BY hospital
