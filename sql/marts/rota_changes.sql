-- One row per proposed change to the rota. Each holds alone, and their savings add up.
-- Grain: hospital, change
-- change: Its number, from 1 for the most valuable.
-- kind: `drop`, `shorten`, `lengthen` or `share`.
-- weekday: The day of the week, such as `Monday`.
-- description: The change, in a sentence.
-- rooms: The rooms whose sessions change.
-- must_agree: The owners of those sessions, and of any that would often take a dropped session's work.
-- yearly_savings: What it saved on the judged weeks, at actual lengths, scaled to 52 weeks.
-- yearly_low: The lower end of the 95% interval.
-- yearly_high: The upper end.
-- judged_weeks: The later weeks, which played no part in choosing it, in which it changes a session.
-- overrun_weeks: Those in which it adds overtime, or needs an extra room.
-- extra_room_weeks: Those of them in which it needs an extra room.
-- overrun_minutes: The mean overtime that it adds in the rest of them.
-- refill_hours: The hours a year that it frees for other work, if they are refilled in place of saved.
-- refill_cases: The most typical cases a year that those hours hold.
-- refill_owners: Up to three other owners whose rooms most often run over, and who could use the time.
SELECT
    hospital, change, kind,
    dayname(DATE '2023-12-31' + iso_weekday) AS weekday,
    description, rooms, must_agree,
    round(yearly_savings, 2) AS yearly_savings,
    round(yearly_savings - margin, 2) AS yearly_low,
    round(yearly_savings + margin, 2) AS yearly_high,
    judged_weeks, overrun_weeks, extra_room_weeks,
    round(overrun_minutes, 1) AS overrun_minutes,
    round(refill_hours, 1) AS refill_hours,
    refill_cases, refill_owners
FROM reviewed_changes
ORDER BY hospital, change
