-- One row per day on which a case is booked outside its room's sessions, and a rejected row of the rota may
-- have meant a session for it. The rota does not speak for such a day, as it would close a room on a guess.
WITH listed AS (SELECT hospital, unnest(doubts) AS doubt FROM stored_rotas),

doubts AS (SELECT listed.hospital, doubt.* FROM listed),

doubted AS (
    SELECT stg_cases.hospital, surgery_date, room, scheduled_start
    FROM stg_cases
    INNER JOIN stg_names ON stg_cases.hospital = stg_names.hospital AND kind = 'room' AND room = spelling
    SEMI JOIN doubts
        ON
            stg_cases.hospital = doubts.hospital AND coalesce(doubts.room_key = name_key, TRUE)
            AND surgery_date BETWEEN first_date AND last_date
            AND list_contains(weekdays, isodow(surgery_date))
    WHERE is_reschedulable
)

SELECT DISTINCT doubted.hospital, doubted.surgery_date
FROM doubted
ANTI JOIN stg_listed_sessions AS own
    ON
        doubted.hospital = own.hospital AND doubted.surgery_date = own.surgery_date
        AND doubted.room = own.room AND scheduled_start >= session_start AND scheduled_start < session_end
