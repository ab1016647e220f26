-- One row per case and day that it was taken off on the day itself, before being booked for another under the
-- same id. Only its superseded rows show this.
WITH revised AS (SELECT hospital, case_id FROM stg_rows WHERE state = 'superseded'),

states AS (
    SELECT row_id, place, state, superseded_as FROM stg_rows SEMI JOIN revised USING (hospital, case_id)
),

versions AS (
    SELECT
        hospital, case_id, surgery_date, extract_id, status, cancelled_at, booked_at, urgency, actual_start,
        room_key, surgeon_key, service_key,
        lead(row_id) OVER of_case AS next_row,
        lead(surgery_date) OVER of_case AS next_date,
        lead(booked_at) OVER of_case AS next_booked_at
    FROM stored_rows
    INNER JOIN states USING (row_id)
    WHERE
        case_id IS NOT NULL AND rejection IS NULL
        AND (state = 'current' OR superseded_as NOT IN ('duplicate', 'same case'))
    WINDOW of_case AS (PARTITION BY hospital, case_id ORDER BY place)
    -- A case that came back to the day was not lost from it.
    QUALIFY
        next_date != surgery_date AND place = max(place) OVER (PARTITION BY hospital, case_id, surgery_date)
),

recorded AS (
    SELECT extract_id, hospital, max(surgery_date) AS recorded_to
    FROM stored_rows
    WHERE actual_start IS NOT NULL AND message_turn IS NULL
    GROUP BY ALL
),

messages AS (
    SELECT
        row_id AS next_row,
        try_cast(regexp_extract(fields, '"sent_at":"([0-9-]{10})', 1) AS DATE) AS sent_on
    FROM stored_messages
    WHERE row_id IN (SELECT next_row FROM versions)
),

arrivals AS (SELECT extract_id, ingested_at::DATE AS read_on FROM stored_extracts WHERE kind != 'messages')

SELECT
    versions.hospital, surgery_date, case_id, booked_at,
    coalesce(urgency = 'urgent', FALSE) AS is_urgent,
    rooms.spelling AS room,
    surgeons.spelling AS surgeon,
    services.spelling AS service
FROM versions
LEFT JOIN recorded USING (extract_id, hospital)
LEFT JOIN arrivals USING (extract_id)
LEFT JOIN messages USING (next_row)
LEFT JOIN stg_names AS rooms
    ON versions.hospital = rooms.hospital AND rooms.kind = 'room' AND room_key = rooms.name_key
LEFT JOIN stg_names AS surgeons
    ON versions.hospital = surgeons.hospital AND surgeons.kind = 'surgeon' AND surgeon_key = surgeons.name_key
LEFT JOIN stg_names AS services
    ON versions.hospital = services.hospital AND services.kind = 'service' AND service_key = services.name_key
WHERE
    CASE status
        WHEN 'cancelled_on_day' THEN TRUE
        WHEN 'cancelled' THEN cancelled_at >= surgery_date
        -- No row says when a case was moved. These are the signs that it still stood when its day began.
        WHEN 'booked' THEN
            actual_start IS NULL AND next_date > surgery_date AND (
                sent_on >= surgery_date OR next_booked_at::DATE = surgery_date
                OR read_on = surgery_date OR recorded_to >= surgery_date
            )
    END
