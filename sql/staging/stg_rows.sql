-- One row per row read, with its case id and its state: current, superseded or rejected.
WITH derived_ids AS (
    -- The length is left out of the id, so that it survives a revised length.
    SELECT
        row_id,
        strftime(scheduled_start, '%Y%m%d-%H%M-')
        || left(md5(concat(room_key, chr(10), surgeon_key)), 8)
        || coalesce('-' || nullif(dense_rank() OVER same_slot, 1), '') AS derived_id
    FROM stored_rows
    WHERE rejection IS NULL AND case_id IS NULL AND is_merged IS NOT TRUE
    WINDOW same_slot AS (
        PARTITION BY extract_id, hospital, scheduled_start, room_key, surgeon_key
        ORDER BY planned_minutes, first_copy_line
    )
),

messages AS (
    SELECT
        row_id,
        extract_id,
        hospital,
        case_id,
        message_turn,
        min(row_id) OVER (PARTITION BY hospital, case_id, message_turn) AS original_row
    FROM stored_rows
    WHERE message_turn IS NOT NULL AND case_id IS NOT NULL
),

-- A case's messages count in their own order, and all as new as the extract that brought the last of them.
message_places AS (
    SELECT
        row_id,
        (max(original_row >> 32) OVER (PARTITION BY hospital, case_id) << 32) + message_turn AS place,
        if(original_row < row_id, original_row >> 32, NULL)::INTEGER AS repeats_extract
    FROM messages
),

identified AS (
    SELECT
        stored_rows.row_id,
        stored_rows.extract_id,
        coalesce(message_places.place, stored_rows.row_id) AS place,
        message_places.repeats_extract,
        stg_extracts.kind = 'messages' AS is_message,
        stored_rows.first_copy_line,
        stored_rows.hospital,
        stored_rows.surgery_date,
        stg_extracts.corrected_by,
        if(stg_extracts.kind = 'pull', stg_extracts.hospital, NULL) AS pulled_for,
        coalesce(stored_rows.surgery_date < stg_extracts.covers_from, FALSE) AS is_before_window,
        coalesce(stored_rows.case_id, derived_ids.derived_id) AS case_id,
        derived_ids.derived_id IS NOT NULL AS has_derived_id,
        stored_rows.rejection IS NULL AS is_valid,
        stored_rows.is_merged IS TRUE AS is_merged,
        NOT is_message AND (set_hospitals.is_snapshot OR NOT stg_extracts.has_ids) AS replaces_days
    FROM stored_rows
    INNER JOIN stg_extracts ON stored_rows.extract_id = stg_extracts.extract_id
    LEFT JOIN set_hospitals ON stored_rows.hospital = set_hospitals.hospital
    LEFT JOIN derived_ids ON stored_rows.row_id = derived_ids.row_id
    LEFT JOIN message_places ON stored_rows.row_id = message_places.row_id
),

newest_of_case AS (
    SELECT
        hospital,
        case_id,
        max(place) FILTER (is_valid) AS valid_place,
        arg_max(extract_id, place) FILTER (is_valid) AS valid_extract,
        arg_max(first_copy_line, place) FILTER (is_valid) AS first_copy_line,
        max(place) FILTER (NOT is_valid) AS rejected_place,
        arg_max(row_id, place) FILTER (NOT is_valid) AS rejected_row
    FROM identified
    WHERE NOT is_merged AND repeats_extract IS NULL
    GROUP BY hospital, case_id
),

newest_of_day AS (
    SELECT
        hospital,
        surgery_date,
        max(extract_id) AS any_extract,
        max(extract_id) FILTER (replaces_days) AS replacing_extract
    FROM identified
    WHERE is_valid AND NOT is_before_window
    GROUP BY hospital, surgery_date
),

-- A pull has every case of its database from its first day on.
newest_pull AS (
    SELECT
        days.pulled_for,
        days.surgery_date,
        max(pulls.extract_id) AS pull
    FROM (SELECT DISTINCT pulled_for, surgery_date FROM identified) AS days
    INNER JOIN stg_extracts AS pulls ON days.pulled_for = pulls.hospital AND pulls.kind = 'pull'
    WHERE days.surgery_date IS NULL OR days.surgery_date >= pulls.covers_from
    GROUP BY days.pulled_for, days.surgery_date
),

compared AS (
    SELECT
        identified.*,
        newest.valid_extract,
        newest.rejected_place,
        newest.rejected_row,
        newest_pull.pull,
        identified.place >> 32 AS own_extract,
        newest.rejected_place >> 32 AS rejected_extract,
        identified.place < newest.valid_place AS has_later_row,
        newest.valid_place >> 32 > own_extract AS has_newer_extract,
        identified.first_copy_line = newest.first_copy_line AS is_copy,
        -- Nothing ties a row without an id to its revision, so any newer extract of its day replaces it.
        if(identified.has_derived_id, of_day.any_extract, of_day.replacing_extract) AS day_extract
    FROM identified
    LEFT JOIN newest_of_case AS newest
        ON identified.hospital = newest.hospital AND identified.case_id = newest.case_id
    LEFT JOIN newest_of_day AS of_day
        ON identified.hospital = of_day.hospital AND identified.surgery_date = of_day.surgery_date
    LEFT JOIN newest_pull
        ON
            identified.pulled_for = newest_pull.pulled_for
            AND identified.surgery_date IS NOT DISTINCT FROM newest_pull.surgery_date
),

judged AS (
    SELECT
        *,
        CASE
            WHEN repeats_extract IS NOT NULL THEN 'duplicate'
            WHEN NOT is_valid AND pull > extract_id THEN 'pulled again'
            -- A case may be booked before it has a room. A message with no day stays rejected.
            WHEN NOT is_valid AND is_message AND has_later_row AND surgery_date IS NOT NULL
                THEN 'later message'
            WHEN NOT is_valid THEN if(corrected_by IS NULL, NULL, 'file corrected')
            WHEN is_merged THEN 'same case'
            WHEN has_newer_extract THEN 'newer extract'
            WHEN has_later_row AND is_message THEN 'later message'
            WHEN has_later_row THEN if(is_copy, 'duplicate', 'later row')
            -- A case that the replacing extract still lists, though in a bad row, is not gone.
            WHEN day_extract > greatest(own_extract, rejected_extract) THEN 'day replaced'
            WHEN pull > greatest(extract_id, rejected_extract) THEN 'vanished'
        END AS superseded_as
    FROM compared
)

SELECT
    row_id,
    extract_id,
    hospital,
    case_id,
    has_derived_id,
    place,
    superseded_as,
    CASE WHEN superseded_as IS NOT NULL THEN 'superseded' WHEN is_valid THEN 'current' ELSE 'rejected' END
        AS state,
    CASE superseded_as
        WHEN 'file corrected' THEN corrected_by
        WHEN 'day replaced' THEN day_extract
        WHEN 'pulled again' THEN pull
        WHEN 'vanished' THEN pull
        WHEN 'same case' THEN extract_id
        ELSE coalesce(repeats_extract, if(has_later_row, valid_extract, NULL))
    END AS superseded_by,
    if(is_valid AND if(is_message, rejected_place > place, rejected_extract > extract_id), rejected_row, NULL)
        AS rejected_revision
FROM judged
