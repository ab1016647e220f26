-- One row per thing assumed about a hospital or one of its files, as a sentence for the user.
WITH in_use AS (
    SELECT set_hospitals.*
    FROM set_hospitals
    SEMI JOIN stg_cases ON set_hospitals.hospital = stg_cases.hospital
),

estimated_starts AS (
    SELECT
        hospital,
        usual_minute,
        string_agg(
            format(
                ', {:02d}:{:02d} on {}s',
                start_minute // 60, start_minute % 60, dayname(DATE '2023-12-31' + iso_weekday)
            ),
            '' ORDER BY iso_weekday
        ) FILTER (start_minute != usual_minute) AS exceptions
    FROM stg_day_starts
    WHERE is_estimated
    GROUP BY hospital, usual_minute
),

shared_room_names AS (
    SELECT
        hospital,
        count(DISTINCT nullif(fields ->> 'point_of_care', '')) > 1 AS differ_in_unit,
        count(DISTINCT fields ->> 'bed') > 1 AS differ_in_bed
    FROM stored_messages
    GROUP BY hospital, fields ->> 'site', fields ->> 'room'
),

of_hospitals (hospital, topic, assumption) AS (
    SELECT
        hospital,
        'settings',
        'The settings have no table for this hospital, so it takes the defaults.'
    FROM in_use
    WHERE NOT has_settings
    UNION ALL
    SELECT
        hospital,
        'shift_minutes',
        format(
            'shift_minutes is not set: assumed shifts of {} and {} minutes.',
            short_shift_minutes, long_shift_minutes
        )
    FROM in_use
    WHERE NOT has_shifts
    UNION ALL
    SELECT
        in_use.hospital,
        'turnover_minutes',
        format(
            'turnover_minutes is not set: {} {} minutes, {}.',
            if(stg_turnovers.gaps_measured > 0, 'estimated', 'assumed'),
            stg_turnovers.turnover_minutes,
            if(
                stg_turnovers.gaps_measured > 0,
                'the median gap between bookings in a room',
                'as no room has consecutive bookings to estimate it from'
            )
        )
    FROM in_use
    INNER JOIN stg_turnovers ON in_use.hospital = stg_turnovers.hospital
    WHERE in_use.turnover_minutes IS NULL
    UNION ALL
    SELECT
        estimated_starts.hospital,
        'day_start',
        format(
            'day_start is not set: estimated {:02d}:{:02d}{}, from the first booking in each room.',
            estimated_starts.usual_minute // 60,
            estimated_starts.usual_minute % 60,
            coalesce(estimated_starts.exceptions, '')
        )
    FROM estimated_starts
    SEMI JOIN in_use ON estimated_starts.hospital = in_use.hospital
    UNION ALL
    SELECT
        set_urgent_rooms.hospital,
        'urgent_rooms',
        format('urgent_rooms has "{}", which matches no room in the extracts.', set_urgent_rooms.pattern)
    FROM set_urgent_rooms
    SEMI JOIN in_use ON set_urgent_rooms.hospital = in_use.hospital
    WHERE set_urgent_rooms.room_key IS NULL
    UNION ALL
    SELECT
        hospital,
        'message_types',
        format('Passed over {:,} message(s) of type {}, which books no case.', count(*), message_type)
    FROM stored_messages
    WHERE is_passed_over
    GROUP BY hospital, message_type
    UNION ALL
    SELECT DISTINCT
        hospital,
        'warning',
        'Rooms of different points of care share a name in AIL-3.2, and are taken as one room. To keep them '
        || 'apart, set room = "AIL-3.1+AIL-3.2" under [hospital.NAME.hl7]; if they are one, room = "AIL-3.2".'
    FROM shared_room_names
    WHERE differ_in_unit
    UNION ALL
    SELECT DISTINCT
        hospital,
        'warning',
        'Places that differ only in AIL-3.3, the bed, are taken as one room. To keep them apart, set '
        || 'room = "AIL-3.2+AIL-3.3" under [hospital.NAME.hl7]; if they are one, room = "AIL-3.2".'
    FROM shared_room_names
    WHERE differ_in_bed
),

counts AS (
    SELECT
        stg_rows.hospital,
        count(*) FILTER (stored_rows.surgeon IS NULL) AS surgeon,
        count(*) FILTER (stg_rows.has_derived_id) AS case_id,
        count(*) FILTER (stored_rows.booked_at IS NULL) AS booked_at,
        count(*) FILTER (
            stored_rows.status = 'cancelled' AND stored_rows.cancelled_at IS NULL
            AND stored_rows.message_turn IS NULL
        ) AS cancelled_at,
        count(stg_rows.rejected_revision) AS rejected_revision,
        count(stored_rows.warning) AS row_warnings,
        count(*) FILTER (set_hospitals.is_forecast AND stored_rows.procedure IS NULL) AS procedure
    FROM stg_rows
    INNER JOIN set_hospitals ON stg_rows.hospital = set_hospitals.hospital
    INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
    WHERE stg_rows.state = 'current'
    GROUP BY stg_rows.hospital
),

sentences (topic, sentence) AS (
    VALUES
    ('surgeon', 'No surgeon is given for {}: each booked room''s list is treated as one surgeon''s.'),
    ('case_id', 'No case id is given for {}: one is derived from the start, room and surgeon.'),
    (
        'booked_at',
        'No booking time is given for {}: only the calendar, urgency and urgent_rooms decide what is urgent.'
    ),
    ('cancelled_at', 'No time of cancellation is given for {}: assumed cancelled before the day.'),
    (
        'rejected_revision',
        'The newest row is rejected for {}: the last valid one stands, and only a cancellation is applied.'
    ),
    ('row_warnings', 'An unusable actual time or lateness is left out for {}: see row_warnings.'),
    (
        'procedure',
        'No procedure is known for {}, as their extract has none or is gone: forecasts do without it.'
    )
),

of_cases AS (
    SELECT
        counted.hospital,
        counted.topic,
        format(sentences.sentence, format('{:,} case{}', counted.cases, if(counted.cases = 1, '', 's')))
            AS assumption
    FROM (UNPIVOT counts ON COLUMNS(* EXCLUDE (hospital)) INTO NAME topic VALUE cases) AS counted
    INNER JOIN sentences ON counted.topic = sentences.topic
    WHERE counted.cases > 0
),

of_extracts (extract_id, hospital, topic, assumption) AS (
    SELECT
        extract_id,
        hospital,
        topic,
        assumption
    FROM stored_notes
    UNION ALL
    SELECT
        extract_id,
        hospital,
        'repeated_ids',
        format('Case ids repeat in rows that differ: the last row counts, and {:,} are superseded.', count(*))
    FROM stg_rows
    WHERE superseded_as = 'later row'
    GROUP BY extract_id, hospital
    UNION ALL
    SELECT
        extract_id,
        unnest(hospitals),
        'stale_extract',
        error
    FROM stored_extracts
    WHERE
        error IS NOT NULL
        AND extract_id IN (SELECT stg_rows.extract_id FROM stg_rows WHERE stg_rows.state != 'superseded')
)

-- What holds for many daily files is said once.
SELECT
    of_extracts.hospital,
    if(count(DISTINCT stg_extracts.source_file) = 1, min(stg_extracts.source_file), NULL) AS source_file,
    of_extracts.topic,
    of_extracts.assumption
FROM of_extracts
INNER JOIN stg_extracts ON of_extracts.extract_id = stg_extracts.extract_id
GROUP BY of_extracts.hospital, of_extracts.topic, of_extracts.assumption
UNION ALL
SELECT
    hospital,
    NULL AS source_file,
    topic,
    assumption
FROM of_hospitals
UNION ALL
SELECT
    hospital,
    NULL AS source_file,
    topic,
    assumption
FROM of_cases
