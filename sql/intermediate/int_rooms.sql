-- One row per day, basis and room, with its shift and the work outside it.
SELECT
    hospital, surgery_date, basis, room, cases, case_minutes, last_end_minute,
    coalesce(stated_shift_minutes, inferred_shift_minutes)::INTEGER AS shift_minutes,
    shift_minutes > short_shift_minutes AS is_long,
    case_minutes - if(is_long, in_long, in_short) AS outside_minutes,
    greatest(0, last_end_minute - shift_minutes) AS over_used_minutes
FROM int_inferred_shifts
