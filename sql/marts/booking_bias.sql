-- One row per procedure and per surgeon with at least five forecast cases that have actual times.
-- Grain: hospital, kind, name
-- kind: `procedure` or `surgeon`.
-- name: The procedure or the surgeon.
-- cases: The cases judged.
-- booked_minutes: Their median booked length.
-- overrun_minutes: The median of actual less booked length; negative when cases end early.
-- verdict: `too short` or `too long` where that median is 5 minutes or more, and so many cases fall on its
--   side of their booking that chance is an unlikely cause (a sign test at 1%). Otherwise `about right`.
WITH judged AS (
    SELECT
        hospital, procedure, surgeon, forecasts.planned_minutes,
        forecasts.actual_minutes - forecasts.planned_minutes AS overrun
    FROM forecasts
    INNER JOIN stg_cases USING (hospital, surgery_date, case_id)
    WHERE forecasts.actual_minutes IS NOT NULL
),

named AS (
    SELECT hospital, 'procedure' AS kind, procedure AS name, planned_minutes, overrun FROM judged
    UNION ALL
    SELECT hospital, 'surgeon' AS kind, surgeon AS name, planned_minutes, overrun FROM judged
)

SELECT
    hospital, kind, name,
    count(*)::INTEGER AS cases,
    median(planned_minutes) AS booked_minutes,
    median(overrun) AS overrun_minutes,
    CASE
        WHEN abs(overrun_minutes) < 5 OR abs(sum(sign(overrun))) - 1 < 2.576 * sqrt(count_if(overrun != 0))
            THEN 'about right'
        WHEN overrun_minutes > 0 THEN 'too short'
        ELSE 'too long'
    END AS verdict
FROM named
WHERE name IS NOT NULL
GROUP BY hospital, kind, name
HAVING count(*) >= 5
ORDER BY hospital, kind, name
