-- One row per hospital whose shifts are only a guess, and other usual choice of shifts: the headline savings
-- that those would give. It is an estimate from a short search on a few days.
-- Grain: hospital, short_shift_minutes, long_shift_minutes
-- short_shift_minutes: The shorter shift that was tried.
-- long_shift_minutes: The longer one; equal to the shorter where there is one length.
-- sampled_days: The days that were planned again under them.
-- savings: The daily mean under the present shifts, plus the change on the sampled days. The booked days
--   are taken to be staffed on these shifts too.
WITH advised AS (
    SELECT hospital, surgery_date, if(is_followed, coalesce(expected_savings, savings), 0) AS savings
    FROM int_plans
),

headlines AS (SELECT hospital, avg(savings::DECIMAL(24, 2)) AS headline FROM advised GROUP BY hospital)

SELECT
    hospital, short_shift_minutes, long_shift_minutes,
    count(*)::INTEGER AS sampled_days,
    round(greatest(0, headline + avg((shift_trials.savings - advised.savings)::DECIMAL(24, 2))), 2) AS savings
FROM shift_trials
INNER JOIN advised USING (hospital, surgery_date)
INNER JOIN headlines USING (hospital)
GROUP BY hospital, short_shift_minutes, long_shift_minutes, headline
ORDER BY hospital, short_shift_minutes, long_shift_minutes
