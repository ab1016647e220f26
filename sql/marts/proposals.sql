-- One row per group of a plan's moves that can be applied alone to the booked day, and was verified alone.
-- Built by month.
-- Grain: hospital, surgery_date, proposal
-- proposal: From 1, the one that saves most.
-- savings: Its share of the day's `savings`, at booked lengths. A day's shares add up to the whole.
-- expected_savings: Its share of the day's `expected_savings`; NULL under `staffing`.
-- delay_minutes_saved: The waiting that it is expected to take away; NULL under `staffing`.
-- surgeons_to_ask: The number of surgeons whose times it changes.
-- cases_moved: The cases whose start or room it changes.
-- rooms_freed: The rooms that need no staff with it.
-- rooms_shortened: The rooms that go from the long shift to the short one.
-- rooms_added: The rooms that are opened, or go on the long shift.
WITH asked AS (
    SELECT
        hospital, surgery_date, proposal,
        (count(DISTINCT surgeon) FILTER (WHERE new_start != booked_start))::INTEGER AS surgeons_to_ask,
        count(*)::INTEGER AS cases_moved
    FROM proposal_moves
    GROUP BY ALL
)

SELECT
    hospital, surgery_date, proposal, savings, expected_savings, delay_minutes_saved, surgeons_to_ask,
    cases_moved, rooms_freed, rooms_shortened, rooms_added
FROM evaluated_proposals
INNER JOIN asked USING (hospital, surgery_date, proposal)
ORDER BY hospital, surgery_date, proposal
