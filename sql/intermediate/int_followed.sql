-- One row per planned day: whether its plan is recommended or accepted. It joins with no clash of names.
-- Built by month.
SELECT hospital, surgery_date, is_followed FROM int_plans
