-- Joined on scenario, this gives what following the advice comes to: `reported_as` is the scenario to show.
-- A day whose plan is neither recommended nor accepted stays as booked, so its `before` stands for both.
-- Built by month.
SELECT
    hospital, surgery_date, scenarios.reported_as,
    if(is_followed, scenarios.reported_as, 'before') AS scenario
FROM int_plans
CROSS JOIN (VALUES ('before'), ('after')) AS scenarios (reported_as)
