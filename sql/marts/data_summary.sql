-- One row per hospital and scope: what the data holds. This is the paper's Table 1.
-- Cases cancelled before their day count under `cancelled_before` and nowhere else.
-- Grain: hospital, scope
-- scope: `all` cases, or the `non_urgent` ones.
-- first_day: The first day with a case.
-- last_day: The last day with a case.
-- days: The days with a case.
-- cases: The scheduled cases.
-- cancelled_on_day: Those cancelled on their day.
-- cancelled_before: Cases cancelled before their day.
-- rooms: The different rooms.
-- services: The different services; NULL when no case names one.
-- surgeons: The different surgeons.
WITH scoped AS (
    SELECT hospital, scope, surgery_date, status, room, service, surgeon
    FROM stg_cases
    INNER JOIN int_scopes USING (is_urgent)
),

cancelled AS (
    SELECT
        hospital, scope,
        count_if(status = 'cancelled_on_day')::INTEGER AS cancelled_on_day,
        count_if(status = 'cancelled_before')::INTEGER AS cancelled_before
    FROM scoped
    GROUP BY ALL
),

scheduled AS (
    SELECT
        hospital, scope,
        min(surgery_date) AS first_day,
        max(surgery_date) AS last_day,
        count(DISTINCT surgery_date)::INTEGER AS days,
        count(*)::INTEGER AS cases,
        count(DISTINCT room)::INTEGER AS rooms,
        nullif(count(DISTINCT service), 0)::INTEGER AS services,
        count(DISTINCT surgeon)::INTEGER AS surgeons
    FROM scoped
    WHERE status != 'cancelled_before'
    GROUP BY ALL
)

SELECT *
FROM scheduled
INNER JOIN cancelled USING (hospital, scope)
ORDER BY hospital, scope
