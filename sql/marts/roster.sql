-- One row per hospital, weekday and scenario: the fixed numbers of rooms that cost least, and a fair trial
-- of that advice. `before` is for the days as booked, and `after` for the days as advised.
-- Grain: hospital, weekday, scenario
-- weekday: The day of the week, such as `Monday`.
-- days: The planned days of that weekday whose plans are up to date.
-- short_rooms: The rooms to roster on the short shift, chosen on all those days. Urgent rooms are extra.
-- long_rooms: The rooms to roster on the long shift.
-- urgent_rooms: The rooms to keep for urgent cases, on the short shift.
-- priced_days: The last third of the days, on which the trial is priced.
-- trial_short_rooms: The short rooms chosen on the earlier days alone.
-- trial_long_rooms: The long rooms chosen on them.
-- trial_urgent_rooms: The urgent rooms chosen on them.
-- rostered_minutes: The trial roster's shifts, added up.
-- overflow_minutes: The mean minutes paid as overtime on a priced day, with the whole shifts of extra rooms.
--   Like the next two, it is NULL where no day is priced.
-- extra_room_days: The priced days that needed more rooms than the trial roster has.
-- daily_cost: The mean cost of a priced day: the trial roster and its overflow.
-- is_history_short: Whether the weekday has fewer than 12 days, which is too few to rely on.
SELECT
    hospital,
    dayname(min(surgery_date)) AS weekday,
    scenario,
    count(*)::INTEGER AS days,
    short_rooms, long_rooms, urgent_rooms,
    count_if(is_priced)::INTEGER AS priced_days,
    trial_short_rooms, trial_long_rooms, trial_urgent_rooms,
    rostered_minutes::INTEGER AS rostered_minutes,
    round(avg(overflow_minutes::DECIMAL(18, 6)) FILTER (WHERE is_priced), 2) AS overflow_minutes,
    (sum((extra_rooms > 0)::INTEGER) FILTER (WHERE is_priced))::INTEGER AS extra_room_days,
    round(avg(day_cost::DECIMAL(24, 6)) FILTER (WHERE is_priced), 2) AS daily_cost,
    count(*) < 12 AS is_history_short
FROM int_roster_costs
GROUP BY
    hospital, weekday_number, scenario, short_rooms, long_rooms, urgent_rooms,
    trial_short_rooms, trial_long_rooms, trial_urgent_rooms, rostered_minutes
ORDER BY hospital ASC, weekday_number ASC, scenario DESC
