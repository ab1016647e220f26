-- One row per hospital whose turnover, by its actual times, takes longer than its plans allow.
-- Grain: hospital
-- booked_minutes: The time that its bookings usually leave between two cases in a room.
-- real_minutes: The time that turnover really takes, as last learnt for the forecasts and the replay.
-- is_slower: Whether that is at least 5 minutes more than the bookings leave.
SELECT
    hospital,
    if(gaps_measured > 0, stg_turnovers.turnover_minutes, stg_hospitals.turnover_minutes) AS booked_minutes,
    stg_hospitals.turnover_minutes + extra_turnover AS real_minutes,
    real_minutes >= booked_minutes + 5 AS is_slower
FROM day_paces
INNER JOIN stg_hospitals USING (hospital)
INNER JOIN stg_turnovers USING (hospital)
QUALIFY surgery_date = max(surgery_date) OVER (PARTITION BY hospital) AND extra_turnover > 0
ORDER BY hospital
