-- One row per hospital with turnovers on record: the time booked between cases, and the time really taken.
-- It covers the latest 90 days of them. A turnover after a case that ended early is left out, because the
-- room may only have been waiting for the next booking.
-- Grain: hospital
-- turnovers: The turnovers measured, each before a non-urgent case.
-- booked_minutes: The median time that the bookings left for them.
-- recorded_minutes: The median time that they took.
-- is_slower: Whether they took at least 5 minutes longer than booked, over at least 10 turnovers.
WITH measured AS (
    SELECT hospital, turnover_minutes, booked_turnover_minutes
    FROM stg_room_cases
    WHERE NOT is_urgent AND turnover_minutes IS NOT NULL AND booked_turnover_minutes BETWEEN 0 AND 90
    QUALIFY surgery_date > max(surgery_date) OVER (PARTITION BY hospital) - 90
)

SELECT
    hospital,
    count(*)::INTEGER AS turnovers,
    quantile_disc(booked_turnover_minutes, 0.5)::INTEGER AS booked_minutes,
    quantile_disc(turnover_minutes, 0.5)::INTEGER AS recorded_minutes,
    turnovers >= 10 AND recorded_minutes >= booked_minutes + 5 AS is_slower
FROM measured
GROUP BY hospital
ORDER BY hospital
