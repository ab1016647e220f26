-- One row per hospital: whether a case's actual length depends on its place in the room's day.
-- Rescheduling assumes that it does not. This is the paper's mixed-effects model, fitted to the latest 2,000
-- cases with actual times.
-- Grain: hospital
-- cases: The cases that the model was given.
-- verdict: `no effect`; `small effect` (p < 0.01, but under 2 minutes); `effect`; or `too little data`.
-- minutes_per_place: Extra actual minutes for each place later in the room.
-- place_p_value: Its p value.
-- minutes_per_hour_late: Extra actual minutes for each hour that a case starts after its booked time.
-- late_p_value: Its p value; NULL when start delays do not vary.
-- minutes_per_planned_minute: Extra actual minutes for each booked minute.
-- surgeon_sd_minutes: The standard deviation of surgeons' own effects.
SELECT
    hospital,
    coalesce(cases, 0)::INTEGER AS cases,
    CASE
        WHEN place_p_value IS NULL THEN 'too little data'
        WHEN place_p_value < 0.01 AND abs(minutes_per_place) >= 2 THEN 'effect'
        WHEN late_p_value < 0.01 AND abs(minutes_per_hour_late) >= 2 THEN 'effect'
        WHEN least(place_p_value, late_p_value) < 0.01 THEN 'small effect'
        ELSE 'no effect'
    END AS verdict,
    round(minutes_per_place, 2) AS minutes_per_place,
    round(place_p_value, 4) AS place_p_value,
    round(minutes_per_hour_late, 2) AS minutes_per_hour_late,
    round(late_p_value, 4) AS late_p_value,
    round(minutes_per_planned_minute, 2) AS minutes_per_planned_minute,
    round(surgeon_sd_minutes, 1) AS surgeon_sd_minutes
FROM stg_hospitals
LEFT JOIN int_sequence_fits USING (hospital)
ORDER BY hospital
