"""SIU messages from the inbox to the tables, and the same hospital from each kind of source."""

import csv
import json
import random
import sys
from contextlib import closing
from datetime import date, datetime

import psycopg2
import pytest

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
    assert desk.ingest() == {"a.hl7": "failed"}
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


def test_a_file_of_only_bad_messages_fails_with_its_reasons_grouped(desk):
    bad = [message("S12", "202603021000", *booking(case, start="soon")) for case in "123"]
    drop(desk, "bad.hl7", message("S12", "202603021000", *booking("4", room="")[:2]), *bad)
    drop(desk, "cancels.hl7", message("S15", "202603021000", segment("SCH", f2="9")))
    assert desk.ingest() == {"bad.hl7": "failed", "cancels.hl7": "ingested"}
    assert desk.results[0].message == (
        "all its 4 messages are rejected. In message 2 and 2 more, AIS-4 cannot be read as a date and time. "
        "In message 1, room is missing"
    )


def test_a_case_that_gets_its_room_later_leaves_no_rejected_row(desk):
    drop(desk, "a.hl7", message("S12", "202603021000", *booking()[:2]))
    drop(desk, "b.hl7", MOVED)
    assert desk.ingest() == {"a.hl7": "ingested", "b.hl7": "ingested"}
    assert (desk.query("SELECT room FROM cases"), desk.query("FROM rejected_rows")) == (["OR 2"], [])


def test_training_messages_are_counted_and_a_deletion_on_the_day_keeps_no_slot(desk):
    events = {"1": "S15", "2": "S17", "3": "S15"}
    ends = [message(event, "202603160700", segment("SCH", f2=case)) for case, event in events.items()]
    ends[2] = ends[2].replace("|P|", "|T^A|")
    drop(desk, "a.hl7", *(message("S12", "202603021000", *booking(case)) for case in events), *ends)
    desk.ingest()
    statuses = desk.query("SELECT status FROM cases ORDER BY case_id")
    assert statuses == ["cancelled_on_day", "cancelled_before", "booked"]
    assert "Passed over 1 message(s) of type SIU^S15 (training)" in desk.assumptions()


def placed(case, place):
    return message("S12", "202603021000", *booking(case)[:2], segment("AIL", f3=place))


def test_sites_keep_their_rooms_and_cases_apart_as_they_appear(desk):
    rooms = "SELECT room, allowed_rooms FROM cases ORDER BY case_id"
    drop(desk, "a.hl7", placed("1", "^OR 1^^East"), placed("2", "^OR 2^^EAST"), placed("3", "^OR 2"))
    desk.ingest()
    assert desk.query(rooms) == [("OR 1", None), ("OR 2", None), ("OR 2", None)]
    drop(desk, "b.hl7", placed("4", "^OR 1^^West"))
    desk.ingest()
    east = ["East OR 1", "OR 2"]
    assert desk.query(rooms) == [
        ("East OR 1", east),
        ("OR 2", east),
        ("OR 2", east),
        ("West OR 1", ["West OR 1"]),
    ]
    desk.configure('[hospital.main]\nhl7.site = ""')
    desk.ingest()
    assert desk.query(rooms) == [("OR 1", None), ("OR 2", None), ("OR 2", None), ("OR 1", None)]


def test_rooms_that_differ_only_in_their_bed_are_warned_of(desk):
    drop(desk, "a.hl7", placed("1", "GH^Theatres^1"), placed("2", "GH^Theatres^2"))
    desk.ingest()
    assert 'room = "AIL-3.2+AIL-3.3"' in desk.assumptions()
    desk.configure('[hospital.main]\nhl7.room = "AIL-3.2+AIL-3.3"')
    desk.ingest()
    assert desk.query("SELECT room FROM cases ORDER BY ALL") == ["Theatres 1", "Theatres 2"]
    assert "AIL-3.3" not in desk.assumptions()


def test_ids_join_and_part_cases_across_runs(desk):
    steps = [
        ("S12", "P1", "", "A"),
        ("S14", "", "F1^THEATRE", "B"),
        ("S14", "P1", "F1^THEATRE", "C"),
        ("S12", "P2", "F1^ENDO", "D"),
        ("S13", "P2", "", "E"),
    ]
    for day, (event, placer, filler, room) in enumerate(steps, 1):
        case = segment("SCH", f1=placer, f2=filler)
        drop(desk, f"{day}.hl7", message(event, f"2026030{day}1000", case, *booking(room=room)[1:]))
        desk.ingest()
    expected = [("F1", "E"), ("P1", "C")]
    assert desk.query("SELECT case_id, room FROM cases ORDER BY ALL") == expected


def test_messages_stored_in_format_2_keep_their_ids_and_take_changes(desk):
    desk.configure('[hospital.main]\nobjective = "expected_cost"')
    drop(desk, "old.hl7", BOOKED)
    desk.ingest()
    old = {"sent_at": "2026-03-02 10:00", "scheduled_start": "2026-03-16 08:00", "planned_minutes": "90"}
    old |= {"room": "OR 1", "surgeon": "S1", "status": "booked"}
    desk.store.execute(
        "UPDATE stored_messages SET fields = ?, filler_id = NULL, placer_id = NULL", [json.dumps(old)]
    )
    added = "AIS|2|A|200|202603160930|||30|min", "AIL|2|A|^OR 9", "AIP|2|A|V9"
    drop(desk, "new.hl7", message("S18", "202603031000", "SCH|7|F7^THEATRE", *added))
    desk.ingest()
    assert desk.query("SELECT case_id, planned_minutes, room, surgeon, procedure FROM cases") == [
        ("7", 120, "OR 1", "S1", "47562")
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
@pytest.mark.parametrize("frame", ["{}", "\x0b{}\x1c\r"], ids=["plain", "MLLP"])
def test_an_open_log_is_read_up_to_its_last_whole_message(desk, frame):
    log = "".join(frame.format(message("S12", "202603021000", *booking(case))) for case in "123")
    with drop(desk, "log.hl7", "").open("ab"):
        for end, cases in ((60, 0), (len(log) - 20, 2), (log.rindex("AIP"), 2), (len(log), 3)):
            drop(desk, "log.hl7", log[:end])
            desk.ingest()
            assert desk.query("SELECT surgeon FROM cases") == ["S1"] * cases
            assert ("waiting" in [result.outcome for result in desk.results]) == (cases < 3)
    assert desk.ingest() == {"log.hl7": "unchanged"}
    assert desk.query("SELECT rows_read FROM extracts") == [3]


def test_init_shows_the_cases_in_messages(tmp_path, capsys):
    (tmp_path / "a.hl7").write_text(BOOKED)
    assert main(["init", str(tmp_path / "data"), "--from", str(tmp_path / "a.hl7")]) == 0
    assert "Mon 2026-03-16 08:00" in capsys.readouterr().out


@pytest.mark.exhaustive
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
