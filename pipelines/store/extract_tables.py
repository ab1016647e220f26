"""The store's tables of extracts and their rows. Only mapped columns are ever written to them."""

_MESSAGES = """
CREATE TABLE IF NOT EXISTS stored_messages (
    row_id BIGINT NOT NULL,  -- that of its row in stored_rows
    extract_id INTEGER NOT NULL,
    hospital VARCHAR NOT NULL,
    message_type VARCHAR,
    case_id VARCHAR,
    sent_at TIMESTAMP,  -- in UTC, where that can be told
    control_id VARCHAR NOT NULL,
    fields VARCHAR NOT NULL,  -- the mapped columns that it gives, by resource, as JSON
    procedure VARCHAR,
    fault VARCHAR,
    is_passed_over BOOLEAN NOT NULL,
    is_applied BOOLEAN NOT NULL  -- its case's rows are in line with its case's messages
);
"""
# A store that is upgraded from format 1 gets the table above first, so these are added to it apart.
_MESSAGE_IDS = """
ALTER TABLE stored_messages ADD COLUMN IF NOT EXISTS filler_id VARCHAR;  -- with ^ and any namespace
ALTER TABLE stored_messages ADD COLUMN IF NOT EXISTS placer_id VARCHAR;
"""
_ROTAS = """
CREATE TABLE IF NOT EXISTS stored_rotas (
    hospital VARCHAR NOT NULL,
    source_file VARCHAR NOT NULL,
    digest VARCHAR,  -- of the file and the settings that it was read with; NULL if it never could be read
    notes VARCHAR[] NOT NULL,
    rejections STRUCT(source_line INTEGER, reason VARCHAR)[] NOT NULL,
    error VARCHAR  -- why the file cannot be read now
);
CREATE TABLE IF NOT EXISTS stored_sessions (
    hospital VARCHAR NOT NULL,
    source_line INTEGER NOT NULL,
    room VARCHAR NOT NULL,
    weekdays INTEGER[] NOT NULL,  -- 1 is Monday
    weeks INTEGER[] NOT NULL,  -- of the month; -1 is the last
    first_date DATE NOT NULL,
    last_date DATE NOT NULL,
    is_dated BOOLEAN NOT NULL,
    start_minute INTEGER NOT NULL,  -- after midnight
    end_minute INTEGER NOT NULL,
    owner VARCHAR,
    is_closed BOOLEAN NOT NULL,
    room_key VARCHAR NOT NULL,
    owner_key VARCHAR
);
"""
# A session falls in the weeks whose number, counted from 0001-01-01, leaves one of `cycle_turns` when it is
# divided by `cycle_weeks`. The `doubts` say where and when rejected rows may have meant a session.
_ADDED_IN_5 = """
ALTER TABLE stored_sessions ADD COLUMN IF NOT EXISTS cycle_weeks INTEGER DEFAULT 1;
ALTER TABLE stored_sessions ADD COLUMN IF NOT EXISTS cycle_turns INTEGER[] DEFAULT [0];
ALTER TABLE stored_rotas ADD COLUMN IF NOT EXISTS warnings VARCHAR[];
ALTER TABLE stored_rotas ADD COLUMN IF NOT EXISTS
    doubts STRUCT(room_key VARCHAR, weekdays INTEGER[], first_date DATE, last_date DATE)[];
ALTER TABLE stored_rows ADD COLUMN IF NOT EXISTS progress VARCHAR;  -- running or done, by its status
"""
SCHEMA = f"""{_MESSAGES}{_MESSAGE_IDS}{_ROTAS}
CREATE TABLE IF NOT EXISTS stored_extracts (
    extract_id INTEGER NOT NULL,  -- in order of arrival: the highest is the newest
    digest VARCHAR NOT NULL,
    size BIGINT NOT NULL,
    location VARCHAR NOT NULL,  -- relative for a file inside the data folder
    source_file VARCHAR NOT NULL,
    state VARCHAR NOT NULL,  -- ingested, failed or withdrawn
    hospital VARCHAR,  -- for rows that name none
    is_hospital_given BOOLEAN NOT NULL,  -- by argument or subfolder, not by being the only one
    hospitals VARCHAR[] NOT NULL,  -- those whose settings it was read with
    names_hospitals BOOLEAN NOT NULL,
    read_with VARCHAR,  -- a hash of those settings
    failed_with VARCHAR,  -- the version, and a hash of all reading settings, when `error` arose
    error VARCHAR,  -- on an ingested extract: why it could not be read again
    ingested_at TIMESTAMP NOT NULL,
    kind VARCHAR DEFAULT 'table',  -- a file with a table, one with HL7 messages, or a pull of a database
    covers_from DATE  -- a pull has every case from this day on
);
CREATE TABLE IF NOT EXISTS stored_rows (
    row_id BIGINT NOT NULL,  -- ordered by extract, then line
    extract_id INTEGER NOT NULL,
    source_line INTEGER NOT NULL,
    first_copy_line INTEGER NOT NULL,  -- the first line of the file that equals this one in every cell
    hospital VARCHAR,
    case_id VARCHAR,
    surgery_date DATE,
    scheduled_start TIMESTAMP,
    planned_minutes INTEGER,
    surgeon VARCHAR,
    surgeon_key VARCHAR,
    room VARCHAR,
    room_key VARCHAR,
    service VARCHAR,
    service_key VARCHAR,
    booked_at TIMESTAMP,
    urgency VARCHAR,  -- urgent or elective
    status VARCHAR,  -- booked, cancelled or cancelled_on_day
    cancelled_at TIMESTAMP,
    actual_start TIMESTAMP,
    actual_end TIMESTAMP,
    actual_minutes INTEGER,
    surgeon_late_minutes INTEGER,
    locked BOOLEAN,
    allowed_rooms VARCHAR[],
    equipment VARCHAR[],
    max_move INTEGER,
    rejection VARCHAR,
    warning VARCHAR,
    procedure VARCHAR,
    recovery_minutes INTEGER,
    position VARCHAR,  -- first or last
    anaesthetist VARCHAR,
    anaesthetist_key VARCHAR,
    source_sheet VARCHAR,  -- where several sheets of a workbook are read
    is_merged BOOLEAN,  -- into another row of the same case
    message_turn INTEGER,  -- a message's place among its case's, which a repeat shares
    procedure_description VARCHAR,
    site VARCHAR,  -- of a message
    site_room VARCHAR  -- a message's own name for its room, where `room` may begin with the site
);
CREATE TABLE IF NOT EXISTS stored_checks (
    extract_id INTEGER NOT NULL,
    hospital VARCHAR,
    check_name VARCHAR NOT NULL,
    failed_rows INTEGER NOT NULL,
    row_id BIGINT  -- for a message, whose checks are made again when an earlier one arrives
);
CREATE TABLE IF NOT EXISTS stored_notes (
    extract_id INTEGER NOT NULL,
    hospital VARCHAR NOT NULL,
    topic VARCHAR NOT NULL,
    assumption VARCHAR NOT NULL
);
CREATE TABLE IF NOT EXISTS seen_files (
    location VARCHAR NOT NULL,
    stamp VARCHAR NOT NULL,  -- size and times, so that an untouched file is not opened
    digest VARCHAR NOT NULL
);
CREATE TABLE IF NOT EXISTS staging_state (fingerprint VARCHAR NOT NULL);
{_ADDED_IN_5}"""

# What brings the tables to each format from the one before. New columns go last, as they do above.
MIGRATIONS = {
    2: f"""{_MESSAGES}
    ALTER TABLE stored_rows ADD COLUMN procedure VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN recovery_minutes INTEGER;
    ALTER TABLE stored_rows ADD COLUMN position VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN anaesthetist VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN anaesthetist_key VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN source_sheet VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN is_merged BOOLEAN;
    ALTER TABLE stored_extracts ADD COLUMN kind VARCHAR DEFAULT 'table';
    ALTER TABLE stored_extracts ADD COLUMN covers_from DATE;
    ALTER TABLE stored_rows ADD COLUMN message_turn INTEGER;
    ALTER TABLE stored_checks ADD COLUMN row_id BIGINT;
    """,
    3: f"""{_MESSAGE_IDS}{_ROTAS}
    ALTER TABLE stored_rows ADD COLUMN procedure_description VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN site VARCHAR;
    ALTER TABLE stored_rows ADD COLUMN site_room VARCHAR;
    """,
    5: _ADDED_IN_5,
}
