-- One row per sign that a file may have been misread, as a sentence for the user.
WITH planned AS (
    SELECT
        stg_cases.hospital,
        stg_cases.source_file,
        stg_cases.source_line,
        stg_cases.scheduled_start,
        stg_cases.overlaps_room,
        -- An evening start is ordinary, even where the shifts are short.
        date_diff('minute', stg_days.day_start, stg_cases.scheduled_start)
        NOT BETWEEN -150 AND greatest(720, stg_hospitals.long_shift_minutes) + 120 AS is_outside
    FROM stg_cases
    INNER JOIN stg_days
        ON stg_cases.hospital = stg_days.hospital AND stg_cases.surgery_date = stg_days.surgery_date
    INNER JOIN stg_hospitals ON stg_cases.hospital = stg_hospitals.hospital
    WHERE stg_cases.is_reschedulable
),

of_files AS (
    SELECT
        hospital,
        source_file,
        count(*) AS cases,
        count(*) FILTER (overlaps_room) AS overlapping,
        count(*) FILTER (is_outside) AS outside,
        min(source_line) FILTER (is_outside) AS first_line,
        strftime(arg_min(scheduled_start, source_line) FILTER (is_outside), '%H:%M') AS first_time
    FROM planned
    GROUP BY hospital, source_file
),

-- A revised case seldom changes both its day and its surgeon or length, but a reused number does.
reused_ids AS (
    SELECT
        newer.hospital,
        newer.source_file,
        count(DISTINCT newer.case_id) AS cases
    FROM stg_rows
    INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
    INNER JOIN stg_cases AS newer ON stg_rows.hospital = newer.hospital AND stg_rows.case_id = newer.case_id
    WHERE
        stg_rows.superseded_as IN ('newer extract', 'later row')
        AND stored_rows.surgery_date != newer.surgery_date
        AND (
            lower(stored_rows.surgeon) IS DISTINCT FROM lower(newer.surgeon)
            OR stored_rows.planned_minutes != newer.planned_minutes
        )
    GROUP BY newer.hospital, newer.source_file
),

strays AS (
    SELECT hospital, source_file, surgery_date, min(source_line) AS first_line, count(*) AS cases
    FROM stg_cases
    INNER JOIN stg_calendar USING (hospital, surgery_date)
    WHERE is_stray AND status = 'booked'
    GROUP BY ALL
)

SELECT
    hospital,
    source_file,
    format(
        'Line {}{} is dated {}, over 60 days from the other cases. Is the date mistyped? The days between '
        || 'are not taken to be covered.',
        first_line, if(cases > 1, format(' (with {:,} more)', cases - 1), ''), surgery_date
    ) AS warning
FROM strays
UNION ALL
SELECT
    hospital,
    source_file,
    format(
        '{:,} of {:,} cases overlap another in their room. If they are not booked so, check the lengths, '
        || 'and see shared_start and the column site.',
        overlapping, cases
    ) AS warning
FROM of_files
WHERE overlapping >= greatest(3, cases / 5)
UNION ALL
SELECT
    hospital,
    source_file,
    format(
        '{:,} planned case{} far outside the hospital''s day, as at {} on line {}. Check time_format, '
        || 'day_start and what marks urgent cases.',
        outside, if(outside = 1, ' starts', 's start'), first_time, first_line
    ) AS warning
FROM of_files
WHERE outside > 0
UNION ALL
SELECT
    reused_ids.hospital,
    reused_ids.source_file,
    format(
        '{:,} cases replaced others with the same id but another day, and another surgeon or length. '
        || 'If ids are used again, map case_id to "".',
        reused_ids.cases
    ) AS warning
FROM reused_ids
INNER JOIN of_files
    ON reused_ids.hospital = of_files.hospital AND reused_ids.source_file = of_files.source_file
WHERE reused_ids.cases >= greatest(2, of_files.cases / 4)
