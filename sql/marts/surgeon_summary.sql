-- One row per hospital and surgeon: who bears the change. Delays come from the replayed days alone.
-- After is what following the advice gives: a day that is neither recommended nor accepted counts as booked.
-- Grain: hospital, surgeon
-- surgeon: The surgeon's name or code; `list of ROOM` where the extract gives none.
-- days: The surgeon's planned days.
-- cases: The surgeon's non-urgent cases on them.
-- cases_moved: Those whose room or start changes.
-- overlong_days: The days whose cases add up to more than the longest shift.
-- earlier_days: The days on which the surgeon must report earlier than booked.
-- later_days: The days on which the surgeon reports later than booked.
-- mean_report_move_minutes: How far the report time moves on an average day, in either direction.
-- spread_minutes_before: The mean booked spread.
-- spread_minutes_after: The mean spread as advised.
-- added_idle_minutes: Idle minutes added over all the days; negative when the advice takes some away.
-- delay_minutes_before: Minutes of delay a replayed day, as booked; NULL with no replayed day.
-- delay_minutes_after: The same as advised.
-- calls: The days on which one of the surgeon's starts changes.
-- savings_credit: The surgeon's share of the headline savings, which is the next two columns together.
-- accepted_credit: The part from accepted plans, whether or not they were carried out. For gain sharing,
--   check it against `ledger_lines`.
-- advised_credit: The part from plans that were recommended, and that nobody accepted.
-- later_finish_days: The days on which the surgeon's last case ends later than booked.
-- mean_later_finish_minutes: How much later it ends on those days; NULL with none.
WITH plans AS (
    SELECT
        hospital, surgery_date, is_replayed,
        acceptance IS NOT NULL AS is_accepted,
        coalesce(expected_savings, savings) AS day_savings
    FROM int_plans
),

worths AS (
    SELECT hospital, surgery_date, proposal, coalesce(expected_savings, savings)::DECIMAL(24, 2) AS worth
    FROM proposals
    WHERE is_followed
),

-- Proposals need not add up to their day, and no more can be shared than the day saves. So the difference is
-- spread over them by size.
shares AS (
    SELECT
        hospital, surgery_date, proposal,
        worth + (day_savings - sum(worth) OVER of_day)
        * coalesce(abs(worth) / nullif(sum(abs(worth)) OVER of_day, 0), 1 / count(*) OVER of_day) AS share
    FROM worths
    INNER JOIN plans USING (hospital, surgery_date)
    WINDOW of_day AS (PARTITION BY hospital, surgery_date)
),

needed AS (
    SELECT
        hospital, surgery_date, proposal, surgeon, is_accepted,
        bool_or(new_start != booked_start) AS is_called,
        (share / count(*) OVER (PARTITION BY hospital, surgery_date, proposal))::DECIMAL(24, 6) AS credit
    FROM moves
    LEFT JOIN shares USING (hospital, surgery_date, proposal)
    GROUP BY hospital, surgery_date, proposal, surgeon, is_accepted, share
),

credits AS (
    SELECT
        hospital, surgeon,
        count(DISTINCT surgery_date) FILTER (WHERE is_called) AS called_days,
        sum(credit) FILTER (WHERE is_accepted) AS accepted,
        sum(credit) FILTER (WHERE NOT is_accepted) AS advised
    FROM needed
    GROUP BY ALL
),

delays AS (
    SELECT
        hospital, surgeon,
        sum(if(reported_as = 'before', delay_minutes, 0)) AS delay_before,
        sum(if(reported_as = 'after', delay_minutes, 0)) AS delay_after
    FROM case_delays
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    GROUP BY ALL
)

SELECT
    hospital, surgeon,
    count(*)::INTEGER AS days,
    sum(cases)::INTEGER AS cases,
    sum(if(is_followed, cases_moved, 0))::INTEGER AS cases_moved,
    count_if(is_overlong)::INTEGER AS overlong_days,
    count_if(is_followed AND report_shift_minutes < 0)::INTEGER AS earlier_days,
    count_if(is_followed AND report_shift_minutes > 0)::INTEGER AS later_days,
    round(avg(if(is_followed, abs(report_shift_minutes), 0)), 2) AS mean_report_move_minutes,
    round(avg(spread_minutes_before), 2) AS spread_minutes_before,
    round(avg(if(is_followed, spread_minutes_after, spread_minutes_before)), 2) AS spread_minutes_after,
    sum(if(is_followed, idle_minutes_after - idle_minutes_before, 0))::INTEGER AS added_idle_minutes,
    round(coalesce(delay_before, 0) / nullif(count_if(is_replayed), 0), 2) AS delay_minutes_before,
    round(coalesce(delay_after, 0) / nullif(count_if(is_replayed), 0), 2) AS delay_minutes_after,
    coalesce(called_days, 0)::INTEGER AS calls,
    round((coalesce(accepted, 0) + coalesce(advised, 0))::DOUBLE, 2) AS savings_credit,
    round(coalesce(accepted, 0)::DOUBLE, 2) AS accepted_credit,
    round(coalesce(advised, 0)::DOUBLE, 2) AS advised_credit,
    count_if(is_followed AND finish_shift_minutes > 0)::INTEGER AS later_finish_days,
    round(avg(finish_shift_minutes) FILTER (WHERE is_followed AND finish_shift_minutes > 0), 2)
        AS mean_later_finish_minutes
FROM surgeon_days
INNER JOIN plans USING (hospital, surgery_date)
LEFT JOIN delays USING (hospital, surgeon)
LEFT JOIN credits USING (hospital, surgeon)
GROUP BY hospital, surgeon, delay_before, delay_after, called_days, accepted, advised
ORDER BY hospital, surgeon
