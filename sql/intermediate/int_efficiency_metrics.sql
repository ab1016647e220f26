-- One row per day, scenario and efficiency metric; NULL where the day lacks what the metric needs.
WITH measured AS (
    SELECT
        own.* EXCLUDE (scenario),
        reported_as AS scenario,
        own.rooms - own.long_rooms AS short_rooms,
        own.staffed_minutes / short_shift_minutes AS equivalent_rooms,
        if(is_replayed, own.overtime_minutes, NULL) AS comparable_overtime_minutes,
        if(is_replayed, own.utilisation_pct, NULL) AS comparable_utilisation_pct,
        if(is_replayed, own.savings, NULL) AS comparable_savings,
        if(own.scenario = 'after', cases_retimed, 0) AS cases_retimed,
        if(own.scenario = 'after', surgeons_called, 0) AS surgeons_called,
        if(own.scenario = 'after', lists_broken, 0) AS lists_broken,
        if(own.scenario = 'after', far_moves, 0) AS far_moves,
        urgent.rooms AS with_urgent_rooms,
        urgent.rooms - urgent.long_rooms AS with_urgent_short_rooms,
        urgent.long_rooms AS with_urgent_long_rooms,
        urgent.staffed_minutes / short_shift_minutes AS with_urgent_equivalent_rooms,
        urgent.staffed_minutes AS with_urgent_staffed_minutes,
        urgent.overtime_minutes AS with_urgent_overtime_minutes,
        urgent.savings AS with_urgent_savings,
        urgent_room_savings
    FROM int_scenarios AS own
    INNER JOIN int_advice USING (hospital, surgery_date, scenario)
    INNER JOIN int_plans USING (hospital, surgery_date)
    LEFT JOIN int_urgent_totals AS urgent USING (hospital, surgery_date, reported_as)
)

SELECT hospital, surgery_date, scenario, metric, amount
FROM measured
UNPIVOT INCLUDE NULLS (amount FOR metric IN (COLUMNS(* EXCLUDE (hospital, surgery_date, scenario))))
