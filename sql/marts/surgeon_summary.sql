-- One row per hospital and surgeon: who bears the change. Delays come from the replayed days alone.
-- Grain: hospital, surgeon
-- days: The surgeon's planned days.
-- cases: The surgeon's non-urgent cases on them.
-- cases_moved: Those whose room or start changes.
-- overlong_days: The days whose cases add up to more than the longest shift.
-- earlier_days: The days on which the surgeon must report earlier than booked.
-- later_days: The days on which the surgeon reports later than booked.
-- mean_report_move_minutes: How far the report time moves on an average day, in either direction.
-- spread_minutes_before: The mean booked spread.
-- spread_minutes_after: The mean spread in the new plans.
-- added_idle_minutes: Idle minutes added over all the days; negative when the new plans take some away.
-- delay_minutes_before: Minutes of delay a replayed day, as booked; NULL with no replayed day.
-- delay_minutes_after: The same in the new plans.
-- calls: The days on which following the advice changes one of the surgeon's starts.
-- savings_credit: The surgeon's share of the headline savings, as a basis for gain sharing. Each proposal of
--   a day that is recommended or accepted is shared equally among the surgeons whose cases it moves.
WITH needed AS (
    SELECT
        hospital, surgery_date, proposal, surgeon,
        bool_or(new_start != booked_start) AS is_called,
        count(*) OVER (PARTITION BY hospital, surgery_date, proposal) AS surgeons
    FROM proposal_moves
    GROUP BY hospital, surgery_date, proposal, surgeon
),

credits AS (
    SELECT
        hospital, surgeon,
        count_if(is_called) AS calls,
        sum((coalesce(proposals.expected_savings, proposals.savings) / surgeons)::DECIMAL(24, 6)) AS credit
    FROM needed
    INNER JOIN proposals USING (hospital, surgery_date, proposal)
    INNER JOIN int_plans USING (hospital, surgery_date)
    WHERE is_followed
    GROUP BY ALL
),

delays AS (
    SELECT
        hospital, surgeon,
        sum(if(scenario = 'before', delay_minutes, 0)) AS delay_before,
        sum(if(scenario = 'after', delay_minutes, 0)) AS delay_after
    FROM case_delays
    GROUP BY ALL
)

SELECT
    hospital, surgeon,
    count(*)::INTEGER AS days,
    sum(cases)::INTEGER AS cases,
    sum(cases_moved)::INTEGER AS cases_moved,
    count_if(is_overlong)::INTEGER AS overlong_days,
    count_if(report_shift_minutes < 0)::INTEGER AS earlier_days,
    count_if(report_shift_minutes > 0)::INTEGER AS later_days,
    round(avg(abs(report_shift_minutes)), 2) AS mean_report_move_minutes,
    round(avg(spread_minutes_before), 2) AS spread_minutes_before,
    round(avg(spread_minutes_after), 2) AS spread_minutes_after,
    sum(idle_minutes_after - idle_minutes_before)::INTEGER AS added_idle_minutes,
    round(coalesce(delay_before, 0) / nullif(count_if(is_replayed), 0), 2) AS delay_minutes_before,
    round(coalesce(delay_after, 0) / nullif(count_if(is_replayed), 0), 2) AS delay_minutes_after,
    coalesce(credits.calls, 0)::INTEGER AS calls,
    round(coalesce(credit, 0)::DOUBLE, 2) AS savings_credit
FROM surgeon_days
INNER JOIN (SELECT hospital, surgery_date, is_replayed FROM int_plans) AS plans USING (hospital, surgery_date)
LEFT JOIN delays USING (hospital, surgeon)
LEFT JOIN credits USING (hospital, surgeon)
GROUP BY hospital, surgeon, delay_before, delay_after, credits.calls, credit
ORDER BY hospital, surgeon
