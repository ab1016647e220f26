-- One row per current valid case, classified.
WITH current_rows AS (
    SELECT
        stored_rows.* EXCLUDE (case_id, status, cancelled_at),
        stg_rows.case_id,
        -- A cancelled case often loses its room and time, and the rejected row still cancels it.
        if(revision.status LIKE 'cancelled%', revision.status, stored_rows.status) AS status,
        if(revision.status LIKE 'cancelled%', revision.cancelled_at, stored_rows.cancelled_at) AS cancelled_at
    FROM stg_rows
    INNER JOIN stored_rows ON stg_rows.row_id = stored_rows.row_id
    LEFT JOIN stored_rows AS revision ON stg_rows.rejected_revision = revision.row_id
    WHERE stg_rows.state = 'current'
),

room_lists AS (
    SELECT
        listed.hospital,
        listed.allowed_rooms,
        list_sort(list(DISTINCT coalesce(stg_names.spelling, listed.room))) AS spellings
    FROM (
        SELECT DISTINCT
            hospital,
            allowed_rooms,
            unnest(allowed_rooms) AS room
        FROM stored_rows
    ) AS listed
    LEFT JOIN stg_names
        ON
            listed.hospital = stg_names.hospital
            AND stg_names.kind = 'room'
            AND lower(listed.room) = lower(stg_names.spelling)
    GROUP BY listed.hospital, listed.allowed_rooms
),

urgent_rooms AS (
    SELECT DISTINCT
        hospital,
        room_key
    FROM set_urgent_rooms
),

classified AS (
    SELECT
        booked.* EXCLUDE (surgeon, room, service, status, allowed_rooms, anaesthetist, procedure),
        rooms.spelling AS room,
        services.spelling AS service,
        anaesthetists.spelling AS anaesthetist,
        procedures.spelling AS procedure,
        room_lists.spellings AS allowed_rooms,
        coalesce(surgeons.spelling, 'list of ' || rooms.spelling) AS surgeon,
        booked.scheduled_start + to_minutes(booked.planned_minutes) AS scheduled_end,
        CASE
            WHEN booked.urgency = 'urgent' THEN 'urgency column'
            WHEN urgent_rooms.room_key IS NOT NULL THEN 'urgent room'
            WHEN stg_calendar.is_holiday THEN 'holiday'
            WHEN NOT stg_calendar.is_working_day THEN 'not a working day'
            WHEN booked.booked_at IS NULL THEN 'no booking time: assumed booked ahead'
            WHEN booked.surgery_date - booked.booked_at::DATE < set_hospitals.lead_days THEN 'booked late'
            ELSE 'booked ahead'
        END AS urgency_basis,
        CASE
            WHEN booked.status = 'booked' THEN 'booked'
            WHEN booked.status = 'cancelled_on_day' OR booked.cancelled_at >= booked.surgery_date
                THEN 'cancelled_on_day'
            ELSE 'cancelled_before'
        END AS status,
        -- Bookings count as known up to the end of the day of planning, and so do cancellations.
        booked.surgery_date - booked.cancelled_at::DATE < set_hospitals.lead_days AS is_after_planning
    FROM current_rows AS booked
    INNER JOIN set_hospitals ON booked.hospital = set_hospitals.hospital
    INNER JOIN stg_calendar
        ON booked.hospital = stg_calendar.hospital AND booked.surgery_date = stg_calendar.surgery_date
    INNER JOIN stg_names AS rooms
        ON booked.hospital = rooms.hospital AND rooms.kind = 'room' AND booked.room_key = rooms.name_key
    LEFT JOIN stg_names AS surgeons
        ON
            booked.hospital = surgeons.hospital
            AND surgeons.kind = 'surgeon'
            AND booked.surgeon_key = surgeons.name_key
    LEFT JOIN stg_names AS services
        ON
            booked.hospital = services.hospital
            AND services.kind = 'service'
            AND booked.service_key = services.name_key
    LEFT JOIN stg_names AS anaesthetists
        ON
            booked.hospital = anaesthetists.hospital
            AND anaesthetists.kind = 'anaesthetist'
            AND booked.anaesthetist_key = anaesthetists.name_key
    LEFT JOIN stg_names AS procedures
        ON
            booked.hospital = procedures.hospital
            AND procedures.kind = 'procedure'
            AND lower(booked.procedure) = procedures.name_key
    LEFT JOIN urgent_rooms
        ON booked.hospital = urgent_rooms.hospital AND booked.room_key = urgent_rooms.room_key
    LEFT JOIN room_lists
        ON booked.hospital = room_lists.hospital AND booked.allowed_rooms = room_lists.allowed_rooms
),

clashes AS (
    SELECT
        row_id,
        scheduled_start < max(scheduled_end) OVER (in_room ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW)
        OR scheduled_end > lead(scheduled_start) OVER in_room AS overlaps_room,
        scheduled_start < max(scheduled_end) OVER (of_surgeon ROWS UNBOUNDED PRECEDING EXCLUDE CURRENT ROW)
        OR scheduled_end > lead(scheduled_start) OVER of_surgeon AS overlaps_surgeon
    FROM classified
    WHERE status != 'cancelled_before'
    WINDOW
        in_room AS (PARTITION BY hospital, room ORDER BY scheduled_start, row_id),
        of_surgeon AS (PARTITION BY hospital, surgeon ORDER BY scheduled_start, row_id)
)

SELECT
    classified.hospital,
    classified.case_id,
    classified.surgery_date,
    classified.surgeon,
    classified.room,
    classified.service,
    classified.scheduled_start,
    classified.planned_minutes,
    classified.booked_at,
    classified.urgency_basis NOT LIKE '%booked ahead' AS is_urgent,
    classified.urgency_basis,
    classified.status,
    NOT is_urgent AND classified.status != 'cancelled_before' AS is_reschedulable,
    classified.actual_start,
    classified.actual_end,
    classified.actual_minutes,
    classified.surgeon_late_minutes,
    coalesce(clashes.overlaps_room, FALSE) AS overlaps_room,
    coalesce(clashes.overlaps_surgeon, FALSE) AS overlaps_surgeon,
    coalesce(classified.locked, FALSE) AS locked,
    classified.allowed_rooms,
    classified.equipment,
    classified.max_move,
    stg_extracts.source_file,
    classified.source_line,
    classified.procedure,
    classified.recovery_minutes,
    classified.position,
    classified.anaesthetist,
    classified.source_sheet,
    classified.procedure_description,
    NOT is_urgent AND classified.status = 'cancelled_before' AND coalesce(classified.is_after_planning, FALSE)
        AS is_cancelled_late,
    classified.cancelled_at,
    -- An end outweighs a status that has not caught up.
    CASE
        WHEN classified.status = 'booked' THEN if(classified.actual_end IS NULL, classified.progress, 'done')
    END AS progress,
    classified.row_id
FROM classified
INNER JOIN stg_extracts ON classified.extract_id = stg_extracts.extract_id
LEFT JOIN clashes ON classified.row_id = clashes.row_id
ORDER BY classified.hospital, classified.surgery_date
