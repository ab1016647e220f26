-- One row per hospital in the settings or the data, with the values in force.
SELECT
    set_hospitals.hospital,
    set_hospitals.short_shift_minutes,
    set_hospitals.long_shift_minutes,
    coalesce(set_hospitals.turnover_minutes, stg_turnovers.turnover_minutes) AS turnover_minutes,
    set_hospitals.currency,
    set_hospitals.staffed_minute_cost,
    set_hospitals.overtime_minute_cost,
    set_hospitals.min_savings_per_disruption_minute,
    set_hospitals.has_guessed_shifts
FROM set_hospitals
INNER JOIN stg_turnovers ON set_hospitals.hospital = stg_turnovers.hospital
