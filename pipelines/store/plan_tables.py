"""The store's tables of plans. A plan holds its own copy of the cases and settings that produced it."""

_ADDED_IN_2 = """
CREATE TABLE IF NOT EXISTS plan_inputs (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    inputs BLOB NOT NULL  -- the day's record, as pipelines/days/packing.py packs it
);
"""

_ACCEPTED_CASES = """
CREATE TABLE IF NOT EXISTS accepted_cases (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    acceptance INTEGER NOT NULL,  -- from 1 for each day; the highest not revoked is in force
    accepted_at TIMESTAMP NOT NULL,
    case_id VARCHAR NOT NULL,
    surgeon VARCHAR NOT NULL,
    planned_minutes INTEGER NOT NULL,
    room VARCHAR NOT NULL,
    start TIMESTAMP NOT NULL,
    shift_minutes INTEGER NOT NULL,
    revoked_at TIMESTAMP,
    accepted_by VARCHAR,  -- NULL in format 1
    submission VARCHAR,  -- the planner's id for the acceptance, so that it is never saved twice
    booked_room VARCHAR,  -- with the next, the booking that the case was first accepted against
    booked_start TIMESTAMP,
    is_held BOOLEAN DEFAULT false,
    was_cancelled BOOLEAN DEFAULT false,  -- true only for a slot that a past day's plan keeps
    advised_savings DOUBLE  -- the whole day's, at its first acceptance; NULL in formats 1 and 2
);
"""
_HAD_ACTUALS = "ALTER TABLE accepted_cases ADD COLUMN IF NOT EXISTS had_actuals BOOLEAN DEFAULT false;"

_ADDED_IN_4 = """
CREATE TABLE IF NOT EXISTS mended_places (  -- published, so a booking that arrives there is no rebooking
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    acceptance INTEGER NOT NULL,
    case_id VARCHAR NOT NULL,
    room VARCHAR NOT NULL,
    start TIMESTAMP NOT NULL
);
CREATE TABLE IF NOT EXISTS day_terms (  -- an accepted day's, as they last stood before it was carried out
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    staffed_minute_cost DOUBLE NOT NULL,
    overtime_minute_cost DOUBLE NOT NULL,
    min_savings_per_disruption_minute DOUBLE NOT NULL,
    currency VARCHAR NOT NULL,
    extra_turnover INTEGER NOT NULL,
    first_case_lateness INTEGER NOT NULL,
    urgent_rooms VARCHAR[] NOT NULL
);
"""
SCHEMA = f"""{_ADDED_IN_2}{_ADDED_IN_4}
CREATE TABLE IF NOT EXISTS day_plans (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    status VARCHAR NOT NULL,  -- optimal, feasible, infeasible, unknown or failed
    reason VARCHAR,
    kept_as_booked BOOLEAN NOT NULL,  -- true for the last three statuses
    day_start TIMESTAMP NOT NULL,
    short_shift_minutes INTEGER NOT NULL,  -- equal to the long one where there is one length
    long_shift_minutes INTEGER NOT NULL,
    turnover_minutes INTEGER NOT NULL,
    lower_bound_minutes DOUBLE,
    acceptance INTEGER,  -- the accepted plan that this one keeps close to
    cases_hash VARCHAR NOT NULL,
    settings_hash VARCHAR NOT NULL,
    solver_version VARCHAR NOT NULL,
    solve_seconds DOUBLE NOT NULL,
    planned_at TIMESTAMP NOT NULL,
    objective VARCHAR DEFAULT 'staffing',
    least_staffed_minutes DOUBLE,  -- the best found of what lower_bound_minutes bounds
    recovery_beds INTEGER,
    extra_turnover INTEGER,  -- NULL, like the next, in plans of earlier formats
    first_case_lateness INTEGER,
    tolerates_booked BOOLEAN DEFAULT false,
    conflict VARCHAR,  -- the rules that the reason names, as JSON
    rooms_hash VARCHAR,  -- of the hospital's rooms; NULL where the plan needs none beyond the day's own
    fallback VARCHAR,  -- what had to be allowed for the day to have a plan
    first_move_at TIMESTAMP  -- the earliest start, old or new, of a move; the plan is out of date from then
);
CREATE TABLE IF NOT EXISTS planned_cases (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    case_id VARCHAR NOT NULL,
    surgeon VARCHAR NOT NULL,
    planned_minutes INTEGER NOT NULL,
    turnover_minutes INTEGER NOT NULL,  -- what its room needs after it
    booked_room VARCHAR NOT NULL,
    booked_start TIMESTAMP NOT NULL,
    new_room VARCHAR NOT NULL,
    new_start TIMESTAMP NOT NULL,
    shift_minutes INTEGER,  -- the new room's; NULL on a day kept as booked
    is_overlong BOOLEAN NOT NULL,
    surgeon_overlap_minutes INTEGER DEFAULT 0,
    recovery_minutes INTEGER,
    median_minutes DOUBLE,
    log_sd DOUBLE,
    history_cases INTEGER,
    is_held BOOLEAN DEFAULT false,  -- an add-on or a reserved slot
    is_entered BOOLEAN DEFAULT false,  -- the bookings had it at its new place when the plan was made
    counted_room VARCHAR,  -- with the next, where a later case counts on the booked side, if not as booked
    counted_start TIMESTAMP,
    session_owner VARCHAR  -- whose session it moves into, if that is another's
);
CREATE TABLE IF NOT EXISTS plan_choices (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    choice INTEGER NOT NULL,  -- from 1, the dearest and least disruptive
    is_chosen BOOLEAN NOT NULL
);
CREATE TABLE IF NOT EXISTS choice_moves (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    choice INTEGER NOT NULL,
    case_id VARCHAR NOT NULL,
    new_room VARCHAR NOT NULL,
    new_start TIMESTAMP NOT NULL
);
{_ACCEPTED_CASES}{_HAD_ACTUALS}
CREATE TABLE IF NOT EXISTS awaited_days (  -- working days that a run asked for before their extract came
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL
);
"""

PLAN_TABLES = ("day_plans", "planned_cases", "plan_choices", "choice_moves", "plan_inputs")
"""Those that hold a plan. A day's rows in them are replaced together."""

EVALUATED_SINCE_3 = {
    "day_plans": (
        "disruption_minutes",
        "expected_cost_minutes_before",
        "expected_cost_minutes_after",
        "gaps_are_overtime",
    ),
    "planned_cases": ("booked_shift_minutes",),
    "plan_choices": (
        *("staffed_minutes", "overtime_minutes", "rooms", "disruption_minutes", "cases_moved"),
        *("expected_overtime_minutes", "expected_delay_minutes"),
    ),
}
# What brings the tables to each format from the one before. New columns go last, as they do above.
MIGRATIONS = {
    2: f"""{_ADDED_IN_2}
DROP TABLE IF EXISTS survey_state;
ALTER TABLE day_plans ADD COLUMN objective VARCHAR DEFAULT 'staffing';
ALTER TABLE day_plans ADD COLUMN least_staffed_minutes DOUBLE;
ALTER TABLE day_plans ADD COLUMN expected_cost_minutes_before DOUBLE;
ALTER TABLE day_plans ADD COLUMN expected_cost_minutes_after DOUBLE;
ALTER TABLE day_plans ADD COLUMN recovery_beds INTEGER;
ALTER TABLE day_plans ADD COLUMN gaps_are_overtime BOOLEAN DEFAULT false;
ALTER TABLE planned_cases ADD COLUMN booked_shift_minutes INTEGER;
ALTER TABLE planned_cases ADD COLUMN surgeon_overlap_minutes INTEGER DEFAULT 0;
ALTER TABLE planned_cases ADD COLUMN recovery_minutes INTEGER;
ALTER TABLE planned_cases ADD COLUMN median_minutes DOUBLE;
ALTER TABLE planned_cases ADD COLUMN log_sd DOUBLE;
ALTER TABLE planned_cases ADD COLUMN history_cases INTEGER;
ALTER TABLE plan_choices ADD COLUMN expected_overtime_minutes DOUBLE;
ALTER TABLE plan_choices ADD COLUMN expected_delay_minutes DOUBLE;
ALTER TABLE accepted_cases ADD COLUMN accepted_by VARCHAR;
ALTER TABLE accepted_cases ADD COLUMN submission VARCHAR;
""",
    # The evaluator works out all that is dropped here, from the plans themselves.
    3: "".join(
        f"ALTER TABLE {table} DROP COLUMN {column};"
        for table, own in EVALUATED_SINCE_3.items()
        for column in own
    )
    + f"""
DROP TABLE IF EXISTS expected_rooms;
DROP TABLE IF EXISTS expected_cases;
ALTER TABLE day_plans ADD COLUMN extra_turnover INTEGER;
ALTER TABLE day_plans ADD COLUMN first_case_lateness INTEGER;
ALTER TABLE day_plans ADD COLUMN tolerates_booked BOOLEAN DEFAULT false;
ALTER TABLE day_plans ADD COLUMN conflict VARCHAR;
ALTER TABLE day_plans ADD COLUMN rooms_hash VARCHAR;
ALTER TABLE planned_cases ADD COLUMN is_held BOOLEAN DEFAULT false;
ALTER TABLE accepted_cases RENAME TO accepted_in_2;
{_ACCEPTED_CASES}
-- Earlier formats kept no bookings with an acceptance. Those of the day's latest plan are the nearest.
INSERT INTO accepted_cases BY NAME
SELECT accepted_in_2.*, booked_room, booked_start
FROM accepted_in_2 LEFT JOIN planned_cases USING (hospital, surgery_date, case_id)
ORDER BY accepted_in_2.rowid;
DROP TABLE accepted_in_2;
""",
    4: f"""{_ADDED_IN_4}{_HAD_ACTUALS}
DROP TABLE IF EXISTS task_digests;
ALTER TABLE day_plans ADD COLUMN fallback VARCHAR;
ALTER TABLE day_plans ADD COLUMN first_move_at TIMESTAMP;
ALTER TABLE planned_cases ADD COLUMN is_entered BOOLEAN DEFAULT false;
ALTER TABLE planned_cases ADD COLUMN counted_room VARCHAR;
ALTER TABLE planned_cases ADD COLUMN counted_start TIMESTAMP;
ALTER TABLE planned_cases ADD COLUMN session_owner VARCHAR;
""",
}
