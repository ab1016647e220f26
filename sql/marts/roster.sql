-- One row per hospital, weekday and scenario: the fixed numbers of rooms that cost least, and a fair trial
-- of that advice. `before` is for the days as booked, and `after` for the days as advised.
-- Grain: hospital, weekday, scenario
-- weekday: The day of the week, such as `Monday`.
-- days: The planned days of that weekday whose plans are up to date.
-- short_rooms: The rooms to roster on the short shift, chosen on all those days. Urgent rooms are extra.
-- long_rooms: The rooms to roster on the long shift.
-- urgent_rooms: The rooms to keep for urgent cases, on the short shift.
-- priced_days: The later half of the days, each priced under a roster that was chosen on earlier ones.
-- trial_short_rooms: The short rooms of the latest such trial roster.
-- trial_long_rooms: Its long rooms.
-- trial_urgent_rooms: Its urgent rooms.
-- rostered_minutes: Its shifts, added up.
-- overflow_minutes: The mean minutes paid as overtime on a priced day, with the whole shifts of extra rooms.
--   Like the next two, it is NULL where no day is priced.
-- extra_room_days: The priced days that needed more rooms than their trial roster has.
-- daily_cost: The mean cost of a priced day: its trial roster and its overflow.
-- is_history_short: Whether the weekday has fewer than 12 days, which is too few to rely on.
SELECT
    hospital,
    dayname(min(surgery_date)) AS weekday,
    scenario,
    count(*)::INTEGER AS days,
    short_rooms, long_rooms, urgent_rooms,
    count(split)::INTEGER AS priced_days,
    arg_max(trial_short_rooms, surgery_date) AS trial_short_rooms,
    arg_max(trial_long_rooms, surgery_date) AS trial_long_rooms,
    arg_max(trial_urgent_rooms, surgery_date) AS trial_urgent_rooms,
    arg_max(rostered_minutes, surgery_date) AS rostered_minutes,
    round(avg(overflow_minutes::DECIMAL(18, 6)) FILTER (WHERE split IS NOT NULL), 2) AS overflow_minutes,
    (sum((extra_rooms > 0)::INTEGER) FILTER (WHERE split IS NOT NULL))::INTEGER AS extra_room_days,
    round(avg(day_cost::DECIMAL(24, 6)) FILTER (WHERE split IS NOT NULL), 2) AS daily_cost,
    count(*) < 12 AS is_history_short
FROM int_roster_trial
INNER JOIN int_roster_days USING (hospital, surgery_date)
GROUP BY hospital, weekday_number, scenario, short_rooms, long_rooms, urgent_rooms
ORDER BY hospital ASC, weekday_number ASC, scenario DESC
