-- One row per case of `stg_room_cases` that reaches into the next day, or into a night session of the day
-- before. It is listed here under that other day, whose sessions count its minutes too.
WITH nights AS (SELECT * FROM stg_sessions WHERE session_end > surgery_date + 1)

SELECT * REPLACE (surgery_date + 1 AS surgery_date)
FROM stg_room_cases
WHERE ended > surgery_date + 1
UNION ALL
SELECT cases.* REPLACE (cases.surgery_date - 1 AS surgery_date)
FROM stg_room_cases AS cases
WHERE
    began < cases.surgery_date OR EXISTS (
        SELECT 1 FROM nights
        WHERE
            nights.hospital = cases.hospital AND nights.room = cases.room
            AND nights.surgery_date = cases.surgery_date - 1 AND nights.session_end > cases.began
    )
