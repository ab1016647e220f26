-- The working of `savings_ledger.banked_savings`: one row per proposal and room whose cost it changed.
-- A day's rows add up to its banked savings. Each proposal is counted on top of those before it.
-- Grain: hospital, surgery_date, line
-- line: Counts the day's rows from 1.
-- proposal: As in `proposals`. NULL for moves that the plan no longer has, such as a cancelled case's.
-- case_ids: The proposal's cases that made their moves, or all of them if none did.
-- room: The room; NULL where the proposal changed the cost of none.
-- staffed_minutes_without: The minutes that the room would have been staffed for without those moves.
-- overtime_minutes_without: Its overtime without them, at the cases' actual lengths.
-- staffed_minutes_with: The minutes that it needed staff for with the moves, to compare with the payroll.
-- overtime_minutes_with: Its overtime with them.
-- staffed_minute_cost: The rate that the day was carried out under.
-- overtime_minute_cost: That day's rate for overtime.
-- banked_savings: The staffed minutes saved and the overtime minutes saved, each at its rate.
-- note: Why the row banks less than might be expected, if it does.
SELECT
    hospital, surgery_date, line, proposal, case_ids, room,
    staffed_minutes_without, overtime_minutes_without, staffed_minutes_with, overtime_minutes_with,
    staffed_minute_cost, overtime_minute_cost, banked_savings, note
FROM evaluated_ledger
ORDER BY hospital, surgery_date, line
