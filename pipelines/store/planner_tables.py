"""The store's tables of what managers decided in the planner."""

_PINS = """
CREATE TABLE IF NOT EXISTS pins (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    acceptance INTEGER NOT NULL,
    kind VARCHAR NOT NULL,  -- as in the table accepted_pins
    subject VARCHAR NOT NULL,
    room VARCHAR,
    earliest TIMESTAMP,
    latest TIMESTAMP
);
"""
_ADDED_IN_4 = """
CREATE TABLE IF NOT EXISTS answers (  -- a copy of the planner's files
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    surgeon VARCHAR NOT NULL,
    answer VARCHAR NOT NULL,
    answered_at TIMESTAMP,
    recorded_by VARCHAR,
    places STRUCT(case_id VARCHAR, room VARCHAR, start TIMESTAMP)[] NOT NULL  -- what was agreed or refused
);
CREATE TABLE IF NOT EXISTS known_hospitals (hospital VARCHAR NOT NULL);  -- those of the last run's settings
"""
SCHEMA = _PINS + _ADDED_IN_4
MIGRATIONS = {2: _PINS, 4: _ADDED_IN_4}
