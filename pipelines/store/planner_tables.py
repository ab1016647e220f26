"""The store's tables of what managers decided in the planner."""

SCHEMA = """
CREATE TABLE IF NOT EXISTS pins (
    hospital VARCHAR NOT NULL,
    surgery_date DATE NOT NULL,
    acceptance INTEGER NOT NULL,
    kind VARCHAR NOT NULL,  -- case, kept_surgeon, surgeon_hours or closed_room
    subject VARCHAR NOT NULL,
    room VARCHAR,
    earliest TIMESTAMP,
    latest TIMESTAMP
);
"""
MIGRATIONS = {2: SCHEMA}
