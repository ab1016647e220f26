-- One row per case that differs between a day's accepted plan and its current one.
-- Grain: hospital, surgery_date, case_id
-- change: `added`, `removed`, `moved` (another start or room) or `revised` (only its length or surgeon).
-- accepted_room: The room in the accepted plan; NULL for an added case.
-- accepted_start: The start in the accepted plan.
-- new_room: The room now; NULL for a removed case.
-- new_start: The start now.
-- is_followed: False where no plan fits the accepted day any more, so that it is shown as booked.
WITH accepted AS (SELECT * FROM accepted_plans WHERE is_in_force),

replanned AS (SELECT * FROM planned_cases SEMI JOIN accepted USING (hospital, surgery_date)),

compared AS (
    SELECT
        hospital, surgery_date, case_id,
        coalesce(replanned.surgeon, accepted.surgeon) AS surgeon,
        CASE
            WHEN accepted.room IS NULL THEN 'added'
            WHEN new_room IS NULL THEN 'removed'
            WHEN new_room != accepted.room OR new_start != accepted.start THEN 'moved'
            WHEN replanned.planned_minutes != accepted.planned_minutes THEN 'revised'
            WHEN replanned.surgeon != accepted.surgeon THEN 'revised'
        END AS change,
        accepted.room AS accepted_room,
        accepted.start AS accepted_start,
        new_room, new_start
    FROM replanned
    FULL JOIN accepted USING (hospital, surgery_date, case_id)
)

SELECT compared.*, coalesce(NOT kept_as_booked, FALSE) AS is_followed
FROM compared
LEFT JOIN day_plans USING (hospital, surgery_date)
WHERE change IS NOT NULL
ORDER BY hospital, surgery_date, case_id
