"""SIU messages from the inbox to the tables, and the same hospital from each kind of source."""

import csv
import random
from contextlib import closing
from datetime import date, datetime

import psycopg2

from pipelines.cli import main
from pipelines.demo import write_demo
from pipelines.demo.hospitals import HOSPITALS
from tests.pipelines.intake.feeds import DEMO_FIELDS, booking, demo_feed, message, segment
from tests.servers import postgres
from tests.sites import Site

CASE = segment("SCH", f2="7")
BOOKED = message("S12", "202603021000", *booking())
MOVED = message("S14", "202603031000", CASE, segment("AIL", f3="MAIN^OR 2"))


def drop(desk, name, *messages):
    return desk.write(f"inbox/{name}", "".join(messages).encode())


def test_a_message_that_comes_late_takes_its_place_and_a_repeat_changes_nothing(desk):
    drop(desk, "a.hl7", MOVED)
    desk.ingest()
    assert desk.results[0].rows_rejected == 1
    drop(desk, "b.hl7", BOOKED)
    drop(desk, "c.hl7", MOVED, BOOKED)
    desk.ingest()
    assert desk.query("SELECT room, planned_minutes, booked_at, source_file FROM cases") == [
        ("OR 2", 90, datetime(2026, 3, 2, 10), "a.hl7")
    ]
    assert desk.query("SELECT source_file, reason, superseded_by FROM superseded_rows") == [
        ("b.hl7", "later message", "a.hl7"),
        ("c.hl7", "duplicate", "a.hl7"),
        ("c.hl7", "duplicate", "b.hl7"),
    ]
    assert desk.query("FROM rejected_rows") == desk.query("FROM data_checks") == []
    for name in ("a.hl7", "c.hl7"):
        desk.withdraw(name)
    desk.ingest()
    assert desk.query("SELECT room FROM cases") == ["OR 1"]


def test_each_event_and_each_fault_in_one_batch(desk):
    desk.configure("[hospital.main]\nsnapshot = true")
    events = "S13", "S15", "S16", "S17", "S26"
    drop(desk, "a.hl7", *(message("S12", "202603021000", *booking(event)) for event in events))
    drop(
        desk,
        "b.hl7",
        message("ADT^A01", "202603021000"),
        message("S14", "202603041000", *booking("S13", start="soon")),
        message("S12", "202603021000", *booking("long", minutes=1500)),
        message("ADT^A01", "202603021001"),
        *(message(event, "202603031000", segment("SCH", f2=event)) for event in events),
        message("S12", "202603021000", *booking("later", start="202603180800")).replace("MAIN", "EAST"),
    )
    assert desk.ingest() == {"a.hl7": "ingested", "b.hl7": "ingested"}
    assert desk.query("SELECT status FROM cases ORDER BY case_id") == [
        *("booked", "cancelled_before", "cancelled_before", "cancelled_before", "cancelled_on_day", "booked")
    ]
    assert desk.query("SELECT source_file, source_line, reason FROM rejected_rows") == [
        ("b.hl7", 2, "in message 2, AIS-4 cannot be read as a date and time"),
        ("b.hl7", 3, 'in message 3, planned_minutes "1500" is not from 1 minute to 24 hours'),
    ]
    said = desk.assumptions()
    assert "Passed over 2 message(s) of type ADT^A01" in said
    assert "The newest row is rejected for 1 case" in said
    assert "different points of care" in said
    assert [word for word in ("Roe", "MRN", "47562") if word in desk.everything()] == []


def test_a_changed_mapping_reads_the_files_again_and_a_log_may_grow(desk):
    drop(desk, "log.hl7", BOOKED)
    desk.ingest()
    desk.configure('[hospital.main]\nhl7.surgeon = "AIP-3.2"\nobjective = "expected_cost"')
    desk.ingest()
    drop(desk, "log.hl7", BOOKED, MOVED)
    drop(desk, "other.hl7", message("S12", "202603021000", *booking("8", start="202603180800")))
    desk.ingest()
    assert desk.query("SELECT surgeon, room, procedure FROM cases WHERE case_id = '7'") == [
        ("Ash", "OR 2", "47562")
    ]
    assert desk.query("SELECT rows_read FROM extracts") == [2, 1]
    assert desk.query("SELECT day(surgery_date) FROM stg_calendar ORDER BY ALL") == [16, 17, 18]
    desk.configure('[hospital.main]\nhl7.surgeon = "AIP-3.2"')
    desk.ingest()
    assert "47562" not in repr(
        [desk.store.table(name).fetchall() for name in ("stored_messages", "stored_rows")]
    )


def test_init_shows_the_cases_in_messages(tmp_path, capsys):
    (tmp_path / "a.hl7").write_text(BOOKED)
    assert main(["init", str(tmp_path / "data"), "--from", str(tmp_path / "a.hl7")]) == 0
    assert "Mon 2026-03-16 08:00" in capsys.readouterr().out


def test_a_demo_hospital_has_the_same_cases_and_plans_from_csv_postgresql_and_messages(tmp_path, monkeypatch):
    """The clocks go forward between its two working days."""
    extract = write_demo(tmp_path / "demo", date(2026, 3, 6), date(2026, 3, 9))[0]
    rows = list(csv.DictReader(extract.read_text().splitlines()))
    name = rows[0]["hospital"]
    zone = next(own.timezone for own in HOSPITALS.values() if own.name == name)
    settings = f"[hospital.{name}]\ntimezone = '{zone}'\nobjective = 'expected_cost'\neffort = 0.05\n"

    from_csv = Site(tmp_path / "csv", settings)
    extract.rename(from_csv.folder.inbox / "all.csv")
    from_csv.update()

    from_feed = Site(tmp_path / "feed", settings + DEMO_FIELDS)
    messages = list(demo_feed(rows, zone))
    for number, text in enumerate(random.Random(1).sample(messages, len(messages))):
        (from_feed.folder.inbox / f"{number}.hl7").write_text(text)
    from_feed.update()

    query = "SELECT * FROM bookings WHERE surgery_date >= :since ORDER BY random()"
    from_database = Site(
        tmp_path / "sql", f"{settings}source = {{ url_env = 'BOOKINGS', query = '{query}' }}"
    )
    types = {"date": "date", "minutes": "numeric(7, 2)"} | dict.fromkeys(
        ("start", "end", "at"), "timestamptz"
    )
    columns = ", ".join(f'"{column}" {types.get(column.split("_")[-1], "text")}' for column in rows[0])
    with postgres() as url, closing(psycopg2.connect(url.replace("+psycopg2", ""))) as database:
        cursor = database.cursor()
        cursor.execute(f"SET TIME ZONE '{zone}'; CREATE TABLE bookings ({columns})")
        cursor.executemany(
            "INSERT INTO bookings VALUES %s", [[tuple(v or None for v in r.values())] for r in rows]
        )
        database.commit()
        monkeypatch.setenv("BOOKINGS", url)
        from_database.update()

    assert len(from_csv.query("FROM cases")) == len(rows) > 50
    assert from_csv.query("SELECT count(*) FROM schedule WHERE new_start != booked_start") != [(0,)]
    for table in ("* EXCLUDE (source_file, source_line) FROM cases", "* FROM schedule"):
        sql = f"SELECT {table} ORDER BY ALL"
        assert from_database.query(sql) == from_csv.query(sql) == from_feed.query(sql)
