-- One row per day, scenario and basis that counts towards the rooms in use, as in `int_advice`.
-- Built by month.
SELECT hospital, surgery_date, scenario, reported_as, basis
FROM int_advice
INNER JOIN int_plans USING (hospital, surgery_date)
INNER JOIN (VALUES ('planned'), ('realised')) AS bases (basis) ON bases.basis = 'planned' OR is_replayed
