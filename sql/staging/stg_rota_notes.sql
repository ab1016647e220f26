-- One row per thing assumed about a rota, or sign that it does not match the bookings, as a sentence.
WITH named AS (
    SELECT hospital, source_line, 'room' AS role, ['room'] AS kinds, room AS name, room_key AS name_key
    FROM stored_sessions
    UNION ALL
    SELECT hospital, source_line, 'owner' AS role, ['surgeon', 'service'] AS kinds, owner, owner_key
    FROM stored_sessions
    WHERE owner IS NOT NULL
),

names AS (
    SELECT hospital, role, kinds, name_key AS wanted, min(name) AS name, list_sort(list(source_line)) AS lines
    FROM named
    GROUP BY ALL
),

unknown AS (
    SELECT
        hospital, role, name, lines,
        first(spelling ORDER BY levenshtein(wanted[:100], name_key[:100]), spelling)
        FILTER (list_contains(kinds, kind)) AS nearest
    FROM names
    INNER JOIN stg_names USING (hospital)
    GROUP BY ALL
    HAVING NOT bool_or(list_contains(kinds, kind) AND wanted = name_key)
),

unrostered AS (
    SELECT
        hospital,
        count(*) AS cases,
        max(surgery_date) AS latest_date,
        first(room ORDER BY surgery_date DESC, room ASC) AS latest_room
    FROM stg_cases
    INNER JOIN stg_rota_days USING (hospital, surgery_date)
    WHERE is_reschedulable AND status = 'booked' AND NOT list_contains(open_rooms, room)
    GROUP BY hospital
),

unspanned AS (
    SELECT hospital, count(DISTINCT surgery_date) AS days
    FROM stg_cases
    SEMI JOIN stored_sessions USING (hospital)
    ANTI JOIN stg_rota_days USING (hospital, surgery_date)
    ANTI JOIN stg_doubted_days USING (hospital, surgery_date)
    WHERE is_reschedulable
    GROUP BY hospital
),

notes (hospital, topic, assumption) AS (
    SELECT hospital, 'rota', unnest(notes) FROM stored_rotas
    UNION ALL
    SELECT hospital, 'warning', unnest(warnings) FROM stored_rotas
    UNION ALL
    SELECT
        hospital,
        'warning',
        format(
            '{:,} day(s), the latest on {}, are planned on shifts and not by the rota. A case is booked '
            || 'outside the sessions that could be read, and a rejected row may have meant one for it. Mend '
            || 'the rows in rejected_rows.', count(*), max(surgery_date)
        )
    FROM stg_doubted_days
    GROUP BY hospital
    UNION ALL
    SELECT hospital, 'warning', error FROM stored_rotas WHERE error IS NOT NULL
    UNION ALL
    SELECT
        hospital,
        'warning',
        format(
            'The {} "{}" on line {}{} is in no extract. {}{}', role, name, lines[1],
            if(len(lines) > 1, format(' (and {:,} more)', len(lines) - 1), ''),
            if(role = 'room', 'Its sessions count as empty.', 'Every case in its room counts as its own.'),
            coalesce(' The nearest is "' || nearest || '".', '')
        )
    FROM unknown
    UNION ALL
    SELECT
        hospital,
        'warning',
        format(
            '{:,} case(s) are booked in a room that has no session that day, the latest in {} on {}. '
            || 'Plans move them to open rooms where they can.', cases, latest_room, latest_date
        )
    FROM unrostered
    UNION ALL
    SELECT
        hospital,
        'rota',
        format('{:,} day(s) with cases lie outside the rota''s dates, and are treated as having none.', days)
    FROM unspanned
    UNION ALL
    SELECT
        hospital,
        'warning',
        format('The closure on line {} lies outside the rota''s dates, so it has no effect.', source_line)
    FROM stored_sessions
    QUALIFY
        last_date < min(first_date) FILTER (NOT is_closed) OVER (PARTITION BY hospital)
        OR first_date > max(last_date) FILTER (NOT is_closed) OVER (PARTITION BY hospital)
)

SELECT hospital, source_file, topic, assumption
FROM notes
INNER JOIN stored_rotas USING (hospital)
