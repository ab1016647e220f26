-- Each planned case twice, as booked and as rescheduled, so that one query measures both scenarios.
-- Times are minutes from the day's start.
-- Built by month.
SELECT
    hospital, surgery_date, scenarios.scenario, case_id, surgeon, planned_minutes,
    planned_cases.turnover_minutes,
    if(scenario = 'before', coalesce(counted_room, booked_room), new_room) AS room,
    date_diff(
        'minute', day_start, if(scenario = 'before', coalesce(counted_start, booked_start), new_start)
    )::INTEGER AS start_minute,
    start_minute + planned_minutes AS end_minute
FROM planned_cases
INNER JOIN day_plans USING (hospital, surgery_date)
CROSS JOIN (VALUES ('before'), ('after')) AS scenarios (scenario)
