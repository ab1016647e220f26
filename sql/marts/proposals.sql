-- One row per group of a plan's moves that can be applied alone to the booked day, and was verified alone.
-- Built by month.
-- Grain: hospital, surgery_date, proposal
-- proposal: From 1, the one that saves most.
-- savings: What it saves when taken alone, at booked lengths. A day's proposals need not add up to the
--   day's `savings`, because one can change what another is worth.
-- expected_savings: The same with expected overtime in place of planned; NULL under `staffing`.
-- delay_minutes_saved: The waiting that it is expected to take away; NULL under `staffing`.
-- surgeons_to_ask: The number of surgeons whose times it changes.
-- cases_moved: The cases whose start or room it changes.
-- rooms_freed: The rooms that need no staff with it.
-- rooms_shortened: The rooms that go from the long shift to the short one.
-- rooms_added: The rooms that are opened, or go on the long shift.
-- is_followed: Whether the day's plan is recommended or accepted. If not, the advice is the day as booked.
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
    cases_moved, rooms_freed, rooms_shortened, rooms_added, is_followed
FROM evaluated_proposals
INNER JOIN asked USING (hospital, surgery_date, proposal)
INNER JOIN int_followed USING (hospital, surgery_date)
ORDER BY hospital, surgery_date, proposal
