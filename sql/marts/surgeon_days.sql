-- One row per hospital, day and surgeon with non-urgent cases: what the plan that was found would do to the
-- working day. `surgeon_summary` counts only the plans that are followed.
-- Built by month.
-- Grain: hospital, surgery_date, surgeon
-- surgeon: The surgeon's name or code; `list of ROOM` where the extract gives none.
-- cases: The surgeon's cases that day.
-- case_minutes: Their planned minutes.
-- cases_moved: Those whose room or start changes.
-- is_overlong: Whether they add up to more than the longest shift.
-- spread_minutes_before: First start to last end, as booked.
-- spread_minutes_after: First start to last end, in the new plan.
-- idle_minutes_before: Minutes of the booked spread spent in no case.
-- idle_minutes_after: Minutes of the new spread spent in no case.
-- report_shift_minutes: The new first start less the booked one; negative when earlier.
-- finish_shift_minutes: The new last end less the booked one; positive when later.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
WITH moved AS (
    SELECT
        hospital, surgery_date, surgeon,
        count_if(new_room != booked_room OR new_start != booked_start)::INTEGER AS cases_moved,
        bool_or(is_overlong) AS is_overlong
    FROM planned_cases
    GROUP BY ALL
),

booked AS (SELECT * FROM int_surgeon_lists WHERE scenario = 'before'),

planned AS (SELECT * FROM int_surgeon_lists WHERE scenario = 'after')

SELECT
    hospital, surgery_date, surgeon, booked.cases, booked.case_minutes, cases_moved, is_overlong,
    booked.spread_minutes AS spread_minutes_before,
    planned.spread_minutes AS spread_minutes_after,
    booked.idle_minutes AS idle_minutes_before,
    planned.idle_minutes AS idle_minutes_after,
    planned.report_minute - booked.report_minute AS report_shift_minutes,
    report_shift_minutes + planned.spread_minutes - booked.spread_minutes AS finish_shift_minutes,
    is_followed
FROM moved
INNER JOIN int_followed USING (hospital, surgery_date)
INNER JOIN booked USING (hospital, surgery_date, surgeon)
INNER JOIN planned USING (hospital, surgery_date, surgeon)
ORDER BY hospital, surgery_date, surgeon
