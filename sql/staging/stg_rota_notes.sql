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

booked AS (
    SELECT stg_cases.hospital, surgery_date, room, name_key AS room_key, scheduled_start
    FROM stg_cases
    INNER JOIN stg_names ON stg_cases.hospital = stg_names.hospital AND kind = 'room' AND room = spelling
    WHERE is_reschedulable AND status = 'booked'
),

spans AS (
    SELECT hospital, min(surgery_date) AS first_day, max(surgery_date) AS last_day
    FROM stg_calendar
    WHERE NOT is_stray
    GROUP BY hospital
),

staffed AS (SELECT DISTINCT hospital, room, isodow(surgery_date) AS staffed_day FROM stg_listed_sessions),

-- The weekdays on which a room has cases, and never a session.
uncovered AS (
    SELECT hospital, room_key, room, isodow(surgery_date) AS weekday, count(*) AS cases
    FROM booked
    SEMI JOIN stg_rota_days USING (hospital, surgery_date)
    ANTI JOIN staffed
        ON
            booked.hospital = staffed.hospital AND booked.room = staffed.room
            AND isodow(surgery_date) = staffed_day
    GROUP BY ALL
),

far_weekly AS (
    SELECT
        hospital, source_line, uncovered.room, sum(cases)::BIGINT AS cases,
        if(first_date > last_day, 'begins only on ' || first_date, 'ended on ' || last_date) AS period
    FROM stored_sessions
    INNER JOIN spans USING (hospital)
    INNER JOIN uncovered USING (hospital, room_key)
    WHERE
        NOT is_dated AND NOT is_closed AND list_contains(weekdays, weekday)
        AND (first_date - last_day > 60 OR first_day - last_date > 60)
    GROUP BY ALL
),

exceptions AS (
    SELECT *, if(is_closed, 'closure', 'session') AS what
    FROM (
        SELECT
            *,
            last_date < min(first_date) FILTER (NOT is_closed) OVER (PARTITION BY hospital)
            OR first_date > max(last_date) FILTER (NOT is_closed) OVER (PARTITION BY hospital) AS is_outside
        FROM stored_sessions
    ) AS placed
    WHERE is_dated OR is_closed
),

lonely_dates AS (
    SELECT hospital, first_date
    FROM (SELECT DISTINCT hospital, first_date FROM exceptions) AS dates
    QUALIFY count(*) OVER (
        PARTITION BY hospital ORDER BY first_date - DATE '2000-01-01'
        RANGE BETWEEN 60 PRECEDING AND 60 FOLLOWING
    ) <= 2
),

-- A closure may rightly be entered months ahead, but a slip in its year puts it about a year away, or more.
strays AS (
    SELECT hospital, source_line, what, first_date, 'is far from all the bookings' AS sign
    FROM exceptions
    INNER JOIN spans USING (hospital)
    SEMI JOIN lonely_dates USING (hospital, first_date)
    WHERE
        NOT is_outside
        AND (first_date - last_day > 300 OR (first_day - last_date > 60 AND last_date - first_date <= 60))
    UNION ALL
    -- In a long history, last year's date is among the bookings, where only the room's cases give it away.
    SELECT hospital, source_line, what, first_date, 'is long past, and the room was in use then' AS sign
    FROM exceptions
    INNER JOIN spans USING (hospital)
    SEMI JOIN booked
        ON
            exceptions.hospital = booked.hospital AND exceptions.room_key = booked.room_key
            AND first_date = surgery_date
            AND date_diff('minute', surgery_date, scheduled_start) BETWEEN start_minute AND end_minute - 1
    WHERE is_closed AND NOT is_outside AND last_day - last_date > 300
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
            if(
                role = 'room',
                'Its sessions count as empty.',
                'Their sessions stay open, and their utilisation counts any surgeon''s cases in the room.'
            ),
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
    FROM exceptions
    WHERE is_outside
    UNION ALL
    SELECT
        hospital,
        'warning',
        format(
            'The {} on line {} is dated {}, which {}. Check its year.', what, source_line, first_date, sign
        )
    FROM strays
    UNION ALL
    SELECT
        hospital,
        'warning',
        format(
            'The weekly session on line {} {}, far from all the bookings, so {} is closed for {:,} case(s) '
            || 'that are booked there. Check the row''s dates.', source_line, period, room, cases
        )
    FROM far_weekly
)

SELECT DISTINCT hospital, source_file, topic, assumption
FROM notes
INNER JOIN stored_rotas USING (hospital)
