-- One row per day, basis and room: the overtime that its work would bring on each of the two shifts.
-- The basis is `before`, `after`, or `all` for the booked day with its urgent cases where they were booked.
WITH forecast AS (SELECT * RENAME (scenario AS basis) FROM expected_rooms),

planned AS (
    SELECT
        hospital, surgery_date, basis, room,
        expected_overtime_minutes AS expected,
        -- Overtime is forecast only for the room's own shift. The other shift's is worked out from it.
        CASE
            WHEN expected IS NULL THEN work.case_minutes - in_short
            WHEN is_long THEN greatest(expected, work.last_end_minute - short_shift_minutes)
            ELSE expected
        END AS on_short,
        CASE
            WHEN expected IS NULL THEN work.case_minutes - in_long
            WHEN is_long THEN expected
            ELSE greatest(0, expected - (long_shift_minutes - short_shift_minutes))
        END AS on_long
    FROM int_workloads AS work
    INNER JOIN int_rooms USING (hospital, surgery_date, basis, room)
    LEFT JOIN forecast USING (hospital, surgery_date, basis, room)
    WHERE basis IN ('before', 'after')
),

-- The urgent cases' minutes outside a shift are those of all cases, less those of the others.
parts AS (
    SELECT hospital, surgery_date, room, on_short, on_long
    FROM planned
    WHERE basis = 'before'
    UNION ALL
    SELECT
        hospital, surgery_date, room,
        if(basis = 'all', 1, -1) * (case_minutes - in_short) AS on_short,
        if(basis = 'all', 1, -1) * (case_minutes - in_long) AS on_long
    FROM int_workloads
    WHERE basis IN ('all', 'non_urgent')
)

SELECT hospital, surgery_date, basis, room, on_short, on_long
FROM planned
UNION ALL
SELECT
    hospital, surgery_date,
    'all' AS basis,
    room,
    sum(on_short::DECIMAL(18, 9))::DOUBLE AS on_short,
    sum(on_long::DECIMAL(18, 9))::DOUBLE AS on_long
FROM parts
GROUP BY hospital, surgery_date, room
