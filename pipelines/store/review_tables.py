"""Each hospital's review of its rota. All of it can be worked out again, so it needs no migration."""

REVIEW_TABLES = ("reviewed_rotas", "reviewed_changes", "reviewed_sessions", "reviewed_steps")
SCHEMA = """
CREATE TABLE IF NOT EXISTS reviewed_rotas (
    hospital VARCHAR NOT NULL,
    digest VARCHAR NOT NULL,
    weeks INTEGER NOT NULL,
    weeks_needed INTEGER NOT NULL,
    avoidable_cost_share DOUBLE NOT NULL,
    max_overrun_share DOUBLE NOT NULL,
    notes VARCHAR[] NOT NULL,
    cautions VARCHAR[] NOT NULL,  -- what must be read beside the yearly figure
    is_implied BOOLEAN,  -- NULL, like the rest, with too few weeks
    judged_weeks INTEGER,
    first_judged_date DATE,
    last_judged_date DATE,
    yearly_cost DOUBLE,
    margin DOUBLE,  -- half the width of the 95% interval of all the changes together
    rota_file VARCHAR
);
CREATE TABLE IF NOT EXISTS reviewed_changes (
    hospital VARCHAR NOT NULL,
    change INTEGER NOT NULL,
    kind VARCHAR NOT NULL,
    iso_weekday INTEGER NOT NULL,
    description VARCHAR NOT NULL,
    rooms VARCHAR[] NOT NULL,
    must_agree VARCHAR[] NOT NULL,
    yearly_savings DOUBLE NOT NULL,
    margin DOUBLE NOT NULL,
    judged_weeks INTEGER NOT NULL,
    overrun_weeks INTEGER NOT NULL,
    extra_room_weeks INTEGER NOT NULL,
    overrun_minutes DOUBLE,
    refill_hours DOUBLE NOT NULL,
    refill_cases INTEGER,
    refill_owners VARCHAR[] NOT NULL
);
CREATE TABLE IF NOT EXISTS reviewed_sessions (
    hospital VARCHAR NOT NULL,
    room VARCHAR NOT NULL,
    iso_weekday INTEGER NOT NULL,
    weeks VARCHAR,
    start_minute INTEGER NOT NULL,
    end_minute INTEGER NOT NULL,
    owner VARCHAR,
    first_date DATE,
    change INTEGER
);
CREATE TABLE IF NOT EXISTS reviewed_steps (
    hospital VARCHAR NOT NULL,
    step INTEGER NOT NULL,
    name VARCHAR NOT NULL,
    yearly_savings DOUBLE NOT NULL,
    margin DOUBLE
);
"""
