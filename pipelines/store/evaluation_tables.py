"""The store's tables of the evaluator's rows. They hold nothing that cannot be worked out again."""

TABLES = tuple(f"evaluated_{name}" for name in ("days", "plans", "rooms", "cases", "proposals", "ledger"))
_SINCE_3 = """
CREATE TABLE evaluated_days (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    inputs_hash UBIGINT NOT NULL,  -- of all that the day's rows were worked out from
    cases_with_actuals INTEGER,  -- NULL, like the next, on a day with no plan
    cases_without_actuals INTEGER,
    banked_savings DOUBLE,  -- only for an accepted day that is on record
    rota_minutes INTEGER,  -- NULL, like the rest, on a day with no rota
    rota_empty_savings DOUBLE,
    rota_shift_savings DOUBLE,
    rota_move_savings DOUBLE
);
CREATE TABLE evaluated_plans (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    choice INTEGER,  -- NULL for the plan in force
    rooms INTEGER NOT NULL,
    staffed_minutes INTEGER NOT NULL,
    overtime_minutes INTEGER NOT NULL,
    expected_overtime_minutes DOUBLE,
    expected_delay_minutes DOUBLE,
    late_rooms DOUBLE NOT NULL,
    savings DOUBLE NOT NULL,
    expected_savings DOUBLE,
    expected_cost_before DOUBLE,
    expected_cost_after DOUBLE,
    recommended BOOLEAN NOT NULL,
    disruption_minutes DOUBLE NOT NULL,
    cases_moved INTEGER NOT NULL,
    cases_retimed INTEGER NOT NULL,
    surgeons_called INTEGER NOT NULL,
    lists_broken INTEGER NOT NULL,
    far_moves INTEGER NOT NULL,
    unusual_rooms INTEGER NOT NULL
);
CREATE TABLE evaluated_cases (  -- none at booked lengths, where every case runs as placed
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    scenario VARCHAR NOT NULL,
    basis VARCHAR NOT NULL,
    case_id VARCHAR NOT NULL,
    room VARCHAR NOT NULL,
    delay_minutes DOUBLE NOT NULL,
    delay_type INTEGER NOT NULL,
    held_minutes INTEGER NOT NULL,
    likely_end_minute INTEGER NOT NULL,
    late_end_minute INTEGER NOT NULL
);
CREATE TABLE evaluated_proposals (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    proposal INTEGER NOT NULL,
    cases VARCHAR[] NOT NULL,
    savings DOUBLE NOT NULL,
    expected_savings DOUBLE,
    delay_minutes_saved DOUBLE,
    rooms_freed VARCHAR[] NOT NULL,
    rooms_shortened VARCHAR[] NOT NULL,
    rooms_added VARCHAR[] NOT NULL,
    in_unusual_rooms VARCHAR[] NOT NULL
);
CREATE TABLE shift_trials (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    short_shift_minutes INTEGER NOT NULL,
    long_shift_minutes INTEGER NOT NULL,
    savings DOUBLE NOT NULL,  -- of following the advice under those shifts
    inputs_hash VARCHAR NOT NULL
);
"""
_SINCE_4 = """
CREATE TABLE evaluated_rooms (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    scenario VARCHAR NOT NULL,  -- before or after; or the bookings now, as all or non_urgent
    basis VARCHAR NOT NULL,  -- booked, forecast, actual or recorded
    room VARCHAR NOT NULL,
    shift_minutes INTEGER NOT NULL,  -- its paid minutes
    paid_since INTEGER[] NOT NULL,  -- each paid interval's start, in minutes from the day's start
    paid_until INTEGER[] NOT NULL,
    is_long BOOLEAN NOT NULL,
    cost DECIMAL(24, 2) NOT NULL,
    overtime_minutes DOUBLE NOT NULL,
    overtime_on_short DOUBLE NOT NULL,
    overtime_on_long DOUBLE NOT NULL,
    in_shift_minutes INTEGER,  -- case minutes inside the shift; NULL under forecast
    under_used_minutes DOUBLE,  -- NULL, like the rest, for all and non_urgent
    over_used_minutes DOUBLE,
    overrun_chance DOUBLE,
    late_chance DOUBLE
);
CREATE TABLE evaluated_ledger (  -- as in the table ledger_lines
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    line INTEGER NOT NULL,
    proposal INTEGER,
    case_ids VARCHAR[] NOT NULL,
    room VARCHAR,
    staffed_minutes_without INTEGER NOT NULL,
    overtime_minutes_without INTEGER NOT NULL,
    staffed_minutes_with INTEGER NOT NULL,
    overtime_minutes_with INTEGER NOT NULL,
    staffed_minute_cost DOUBLE NOT NULL,
    overtime_minute_cost DOUBLE NOT NULL,
    banked_savings DOUBLE NOT NULL,
    note VARCHAR
);
"""
SCHEMA = _SINCE_3 + _SINCE_4
MIGRATIONS = {3: _SINCE_3, 4: "DROP TABLE IF EXISTS evaluated_rooms;" + _SINCE_4}
