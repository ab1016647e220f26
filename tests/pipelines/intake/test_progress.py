"""Whether a case is waiting, running or done, from a table or from messages."""

from datetime import date, datetime

import pytest

from pipelines.common.errors import UsageError
from pipelines.days.loading import load_day
from pipelines.settings import parse_settings
from pipelines.store.connection import open_warehouse
from tests.pipelines.intake import feeds
from tests.pipelines.intake.desk import read, table
from tests.pipelines.intake.feeds import booking, message, segment
from tests.sites import HEADER, MONDAY, SETTINGS

CASE = segment("SCH", f2="7")
BOOKED = message("S12", "202603021000", *booking())
TIMES = 'hl7.actual_start = "OBX[3=Entrée]-5"\nhl7.actual_end = "OBX[3=OUT]-14"'
CAME_IN = "OBX|1|DTM|IN^Entrée||202603160812||||||F"
WENT_OUT = segment("OBX", f1=2, f3="OUT^Out of room", f5="yes", f14="20260316095530")


def test_a_status_says_how_far_a_booked_case_has_got():
    words = ["Scheduled", "In Progress", "IN ROOM", "In theatre", "Started", "Completed", "done", "Finished"]
    content = table(status=[*words, "Knife", "Cancelled"], room=list("ABCDEFGHIJ"))
    assert read(content, "status", "progress", settings='status_words.running = ["knife"]') == [
        ("booked", None),
        *[("booked", "running")] * 4,
        *[("booked", "done")] * 3,
        ("booked", "running"),
        ("cancelled", None),
    ]


@pytest.mark.parametrize(
    ("start", "status", "minutes", "progress"),
    [("08:35", "", None, None), ("", "In progress", None, "running"), ("", "Scheduled", 55, "done")],
)
def test_a_case_has_not_ended_while_its_second_procedure_runs(start, status, minutes, progress):
    content = table(
        case_id=["7", "7"],
        procedure=["Hernia", "Biopsy"],
        status=["Completed", status],
        actual_start=["07:35", start],
        actual_end=["08:30", ""],
    )
    assert read(content, "is_merged", "actual_minutes", "progress")[0] == (False, minutes, progress)


def test_the_record_has_what_is_known_and_a_case_that_was_never_closed_has_no_length(site):
    site.configure(SETTINGS + 'objective = "expected_cost"\neffort = 0.1')
    known = {
        "whole": "In progress,08:05,09:15",
        "open": ",08:10,",
        "in": "In room,,",
        "out": ",,09:20",
        "over": "Completed,08:15,",
        "off": "Cancelled,,09:20",
        "waiting": "Scheduled,,",
    }
    rows = [f"{id_},{MONDAY},08:00,60,{id_},{id_},eyes,{cells}" for id_, cells in known.items()]
    site.drop("a.csv", rows, header=f"{HEADER},status,actual_start,actual_end")
    site.update()
    with open_warehouse(site.folder) as warehouse:
        bookings = load_day(warehouse, "main", date.fromisoformat(MONDAY)).bookings

    def at(clock):
        return datetime.fromisoformat(f"{MONDAY} {clock}")

    assert {
        b.id: (b.progress, b.actual_start, b.actual_end, b.actual_minutes) for b in bookings.values()
    } == {
        "whole": ("done", at("08:05"), at("09:15"), 70),
        "open": (None, at("08:10"), None, None),
        "in": ("running", None, None, None),
        "out": ("done", None, at("09:20"), None),
        "over": ("done", at("08:15"), None, None),
        "off": (None, None, at("09:20"), None),
        "waiting": (None, None, None, None),
    }
    assert site.query("FROM rejected_rows") == site.query("FROM row_warnings") == []
    assert site.query("SELECT case_id FROM forecasts WHERE actual_minutes IS NOT NULL") == [("whole",)]


def test_messages_take_a_case_in_and_out_and_nothing_else_of_an_observation_is_kept(desk):
    desk.configure(f"[hospital.main]\n{TIMES}")
    private = ["OBX|3|ST|DX^Diagnosis||Melanoma||||||F|||202603150101", f"OBX|4|ED|SCAN||{'Z' * 300_000}"]
    started = message("S14", "202603160813", segment("SCH", f2="7", f25="Started"), CAME_IN, *private)
    desk.write("inbox/a.hl7", (BOOKED + started).encode("cp1252"))
    desk.ingest()
    query = "SELECT progress, actual_start, actual_minutes FROM stg_cases"
    assert desk.query(query) == [("running", datetime(2026, 3, 16, 8, 12), None)]
    desk.write("inbox/b.hl7", message("S14", "202603160956", CASE, WENT_OUT).encode())
    desk.ingest()
    assert desk.query(query) == [("done", datetime(2026, 3, 16, 8, 12), 103)]
    stored = desk.everything()
    assert not [text for text in ("Melanoma", "Diagnosis", "ZZZ", "01:01", "Out of room") if text in stored]


@pytest.mark.parametrize(
    ("observations", "start", "note"),
    [
        ([], "2026-03-16 08:12", ""),
        (["OBX|1|DTM|^ENTREE||202603160820", "OBX|2|DTM|^Entrée||202603160825"], "2026-03-16 08:25", "last"),
        ([CAME_IN.replace("|F", "|W")], "", ""),
        (["OBX|1|DTM|^Entrée||202603160820", CAME_IN.replace("|F", "|D")], "2026-03-16 08:20", ""),
        (["OBX|1|ST|^Entrée||Jane Roe"], "2026-03-16 08:12", "cannot be read"),
        ([f"OBX|1|DTM|^Entrée||202603160820{feeds.PATIENT}"], "2026-03-16 08:20", ""),
    ],
)
def test_a_later_message_corrects_the_time_in(observations, start, note):
    later = message("S14", "202603160830", CASE, *observations)
    file = feeds.read(BOOKED + message("S14", "202603160813", CASE, CAME_IN) + later, TIMES)
    assert list(feeds.replay(file.messages))[-1].columns["actual_start"] == start
    assert [note in said for _, said in file.notes] == [True] * bool(note)
    assert "Roe" not in repr(file)


def test_without_the_setting_only_the_status_is_read():
    done = message("S14", "202603160956", segment("SCH", f2="7", f25="Complete"), CAME_IN, WENT_OUT)
    state = feeds.last_state(BOOKED, done)
    assert (state["status"], state.keys() & {"actual_start", "actual_end"}) == ("done", set())


@pytest.mark.parametrize(
    "line",
    [
        'service = "OBX[3=IN]-5"',
        'actual_start = "OBX-5"',
        'actual_start = "OBX[2]-5"',
        'actual_start = "OBX[2=DTM]-5"',
        'actual_start = "OBX[3=IN]-16"',
    ],
)
def test_only_a_named_observations_time_can_be_mapped(line):
    with pytest.raises(UsageError, match=r"line 2: .*Only actual_start and actual_end"):
        parse_settings(f"[hospital.main]\nhl7.{line}")
