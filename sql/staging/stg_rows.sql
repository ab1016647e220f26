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

identified AS (
    SELECT
        stored_rows.row_id,
        stored_rows.extract_id,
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
        set_hospitals.is_snapshot OR NOT stg_extracts.has_ids AS replaces_days
    FROM stored_rows
    INNER JOIN stg_extracts ON stored_rows.extract_id = stg_extracts.extract_id
    LEFT JOIN set_hospitals ON stored_rows.hospital = set_hospitals.hospital
    LEFT JOIN derived_ids ON stored_rows.row_id = derived_ids.row_id
),

newest_of_case AS (
    SELECT
        hospital,
        case_id,
        max(row_id) FILTER (is_valid) AS valid_row,
        max(extract_id) FILTER (is_valid) AS valid_extract,
        arg_max(first_copy_line, row_id) FILTER (is_valid) AS first_copy_line,
        max(row_id) FILTER (NOT is_valid) AS rejected_row,
        max(extract_id) FILTER (NOT is_valid) AS rejected_extract
    FROM identified
    WHERE NOT is_merged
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
        newest.rejected_extract,
        newest.rejected_row,
        newest_pull.pull,
        identified.row_id < newest.valid_row AS has_later_row,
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
            WHEN NOT is_valid AND pull > extract_id THEN 'pulled again'
            WHEN NOT is_valid THEN if(corrected_by IS NULL, NULL, 'file corrected')
            WHEN is_merged THEN 'same case'
            WHEN has_later_row AND valid_extract > extract_id THEN 'newer extract'
            WHEN has_later_row THEN if(is_copy, 'duplicate', 'later row')
            -- A case that the replacing extract still lists, though in a bad row, is not gone.
            WHEN day_extract > greatest(extract_id, rejected_extract) THEN 'day replaced'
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
    superseded_as,
    CASE WHEN superseded_as IS NOT NULL THEN 'superseded' WHEN is_valid THEN 'current' ELSE 'rejected' END
        AS state,
    CASE superseded_as
        WHEN 'file corrected' THEN corrected_by
        WHEN 'day replaced' THEN day_extract
        WHEN 'pulled again' THEN pull
        WHEN 'vanished' THEN pull
        WHEN 'same case' THEN extract_id
        ELSE if(has_later_row, valid_extract, NULL)
    END AS superseded_by,
    if(is_valid AND rejected_extract > extract_id, rejected_row, NULL) AS rejected_revision
FROM judged
