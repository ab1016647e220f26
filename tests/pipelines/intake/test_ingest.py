"""Files arriving, failing, changing and leaving."""

import os
import shutil
import sys
import threading
import time
import weakref

import pytest

from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.intake.common import limits
from pipelines.intake.load import batch
from pipelines.intake.sources import inbox
from pipelines.intake.validate import suite
from tests.pipelines.intake.desk import HEADER, MON, TUE, text

ONE, TWO = f"1,{MON},08:00,60,Ash,A", f"2,{TUE},08:00,90,Birch,B"
REVISED = ONE.replace(",60,", ",75,")
CASES = "SELECT hospital, case_id, planned_minutes FROM cases ORDER BY ALL"
LISTED = "SELECT source_file, status FROM extracts"
TWO_HOSPITALS = "[hospital.north]\n[hospital.south]\n"


def test_a_file_already_seen_changes_nothing_under_any_name(desk):
    old = desk.write("old.csv", ONE)
    desk.ingest(old, desk.write("new.csv", REVISED), desk.write("twin.csv", REVISED))
    desk.write("inbox/copy.csv", ONE)
    assert desk.ingest(old) == {"copy.csv": "unchanged", "old.csv": "unchanged"}
    assert desk.query(CASES) == [("main", "1", 75)]
    assert desk.query(LISTED) == [("old.csv", "ingested"), ("new.csv", "ingested")]


def test_the_inbox_is_read_by_the_dates_in_names_then_by_age_and_named_files_last(desk):
    names = ["b_2026-03-02.csv", "c_20260301.csv", "z.csv", "a.csv"]
    for number, name in enumerate(names):
        desk.write(f"inbox/{name}", f"{number},{MON},09:00,60,Ash,A")
    for ignored in ("~$a.xlsx", ".hidden.csv", "d.csv.part", "Thumbs.db", ".sync/e.csv"):
        desk.write(f"inbox/{ignored}", TWO)
    assert [path.name for path in inbox.waiting_files(desk.folder)] == sorted(names)
    assert list(desk.ingest(desk.write("named.csv", ONE))) == [
        names[1],
        names[0],
        "z.csv",
        "a.csv",
        "named.csv",
    ]


def test_bad_files_block_no_other_and_are_listed_until_mended_or_removed(desk, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 1_000)
    large = desk.write("inbox/large.csv", *[ONE] * 100)
    desk.write("inbox/roomless.csv", ONE, header=HEADER.replace("room", "place"))
    desk.write("inbox/good.csv", TWO)
    outcomes = desk.ingest(desk.outside / "absent.csv", desk.outside)
    assert [name for name, outcome in outcomes.items() if outcome != "failed"] == ["good.csv"]
    assert len(outcomes) == 5
    assert desk.ingest() == {"large.csv": "failed", "roomless.csv": "failed", "good.csv": "unchanged"}
    assert "1,000 bytes" in desk.query("SELECT error FROM extracts")[0]
    large.unlink()
    desk.write("inbox/roomless.csv", ONE)
    assert desk.ingest() == {"good.csv": "unchanged", "roomless.csv": "ingested"}
    assert [row for row in desk.query(LISTED) if row[0].endswith(".csv")] == [
        ("good.csv", "ingested"),
        ("roomless.csv", "ingested"),
    ]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_file_whose_name_cannot_be_stored_fails_alone(desk):
    desk.write(os.fsdecode(b"inbox/caf\xe9.csv"), ONE)
    assert desk.ingest() == {"caf?.csv": "failed"}


def test_a_failed_file_is_tried_again_with_new_settings_and_keeps_its_place(desk):
    assert desk.ingest(desk.write("old.csv", "1,03/04/2026,08:00,60,Ash,A")) == {"old.csv": "failed"}
    assert desk.ingest(desk.write("new.csv", REVISED)) == {"new.csv": "ingested"}
    desk.configure('[hospital.main]\ndate_order = "day-first"')
    assert desk.ingest() == {"old.csv": "ingested", "new.csv": "ingested"}
    assert desk.query(CASES) == [("main", "1", 75)]


def test_a_new_mapping_rereads_the_sources_and_names_one_that_is_gone(desk):
    header = f"{HEADER},Real length"
    desk.write("inbox/kept.csv", f"{ONE},100", header=header)
    gone = desk.write("gone.csv", f"{TWO},200", header=header)
    desk.ingest(gone)
    moved = gone.rename(desk.outside / "moved.csv")
    desk.folder = DataFolder(shutil.move(desk.folder.root, desk.outside / "elsewhere"))
    desk.configure('[hospital.main.columns]\nplanned_minutes = "Real length"')
    assert desk.ingest() == {"gone.csv": "failed", "kept.csv": "ingested"}
    assert desk.query(CASES) == [("main", "1", 100), ("main", "2", 90)]
    assert desk.query(LISTED) == [("kept.csv", "ingested"), ("gone.csv", "stale")]
    assert "cannot be applied to gone.csv: the file is gone" in desk.assumptions()
    assert desk.ingest() == {"kept.csv": "unchanged"}
    desk.ingest(moved)
    assert desk.query(CASES) == [("main", "1", 100), ("main", "2", 200)]


def test_a_wrong_mapping_loses_nothing_and_other_settings_reread_nothing(desk):
    desk.ingest(desk.write("a.csv", ONE, header=HEADER.replace("room", "Theatre")))
    desk.configure('[hospital.main.columns]\nroom = "Typo"')
    assert desk.ingest() == desk.ingest() == {"a.csv": "failed"}
    assert desk.query(CASES) == [("main", "1", 60)]
    desk.configure("[hospital.main]\nturnover_minutes = 5\nsnapshot = true\n[hospital.other]\nsheet = 'x'")
    assert desk.ingest() == {}
    assert desk.query(LISTED) == [("a.csv", "ingested")]


def test_a_file_saved_over_keeps_its_other_days_and_loses_its_mended_rejections(desk):
    for rows in ([TWO], [ONE, f"3,{MON},never,60,Ash,A"], [ONE, f"3,{MON},09:00,60,Ash,A"]):
        desk.write("inbox/export.csv", *rows)
        desk.ingest()
    assert desk.query("SELECT case_id FROM cases ORDER BY ALL") == ["1", "2", "3"]
    assert desk.query("SELECT reason FROM rejected_rows") == []


def test_a_half_copied_file_waits_and_ends_up_right(desk):
    whole = text(
        "surgery_date,scheduled_start,room,planned_minutes", f"{MON},08:00,A,60", f"{TUE},08:00,B,120"
    )
    for length in (0, len(whole) - 10):
        path = desk.write("inbox/a.csv", whole[:length])
        assert desk.ingest() == {"a.csv": "waiting"}
    assert desk.query(LISTED) == []
    os.utime(path, (time.time() - 3600,) * 2)
    assert desk.ingest() == {"a.csv": "failed"}
    # Cut inside its last cell, a file cannot be told from a whole one.
    for content in (whole[:-2], whole):
        desk.write("inbox/a.csv", content)
        assert desk.ingest() == {"a.csv": "ingested"}
    assert desk.query("SELECT planned_minutes FROM cases") == [60, 120]
    assert desk.query("SELECT rows_read, rows_superseded FROM extracts") == [(2, 0)]


def test_a_file_just_written_is_waited_for_and_one_that_keeps_growing_is_left(desk):
    growing, stop = desk.write("inbox/growing.csv", ONE), threading.Event()
    desk.write("inbox/fresh.csv", TWO).touch()
    growing.touch()

    def keep_writing():
        while not stop.wait(0.05):
            growing.write_bytes(growing.read_bytes() + text(ONE))

    writer = threading.Thread(target=keep_writing)
    writer.start()
    try:
        assert desk.ingest() == {"growing.csv": "waiting", "fresh.csv": "ingested"}
    finally:
        stop.set()
        writer.join()


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux tells")
def test_a_file_that_is_still_open_for_writing_waits(desk):
    with desk.write("inbox/stalled.csv", ONE).open("ab"):
        assert desk.ingest() == {"stalled.csv": "waiting"}


def test_an_interrupted_batch_leaves_nothing_and_is_read_by_the_next_run(desk, monkeypatch):
    desk.write("inbox/a.csv", ONE)
    desk.write("inbox/b.csv", TWO)
    save_rows = batch.save_rows

    def interrupted(store, extracts):
        rejected = save_rows(store, extracts)
        if extracts[0][0] == 2:
            raise KeyboardInterrupt
        return rejected

    with monkeypatch.context() as patch:
        patch.setattr("pipelines.intake.load.batch._MOST_ROWS", 1)
        patch.setattr("pipelines.intake.load.batch.save_rows", interrupted)
        with pytest.raises(KeyboardInterrupt):
            desk.ingest()
    assert desk.query(CASES) == [("main", "1", 60)]
    assert desk.ingest() == {"a.csv": "unchanged", "b.csv": "ingested"}


def test_a_files_hospital_is_never_guessed(desk):
    desk.configure(TWO_HOSPITALS)
    desk.write("inbox/South/a.csv", ONE)
    unsure = desk.write("inbox/unsure.csv", ONE.replace("Ash", "Elm"))
    desk.write("inbox/both.csv", f"{TWO},NORTH", f"{TWO},east", f"{TWO},", header=f"{HEADER},Hospital")
    assert desk.ingest() == {"South/a.csv": "ingested", "unsure.csv": "failed", "both.csv": "ingested"}
    assert "cannot tell which hospital" in desk.results[1].message
    assert desk.query("SELECT reason FROM rejected_rows") == ["hospital is missing"]
    desk.ingest(unsure, hospital="north")
    assert set(desk.ingest().values()) == {"unchanged"}
    assert desk.query(CASES) == [
        ("east", "2", 90),
        ("north", "1", 60),
        ("north", "2", 90),
        ("south", "1", 60),
    ]


def test_hospitals_in_one_file_are_each_read_with_their_own_settings(desk):
    desk.configure("""
        [hospital.north]
        date_order = "day-first"
        columns = { hospital = "Site" }
        [hospital.south]
        date_order = "month-first"
        columns = { hospital = "Site", planned_minutes = "Long" }
    """)
    rows = [f"1,03/04/2026,08:00,60,Ash,A,{name},99" for name in ("south", "north")]
    desk.ingest(desk.write("a.csv", *rows, header=f"{HEADER},Site,Long"))
    query = "SELECT hospital, month(surgery_date), planned_minutes FROM cases"
    assert desk.query(query) == [("north", 4, 60), ("south", 3, 99)]


def test_a_file_keeps_its_hospital_as_others_are_added_but_follows_a_rename(desk):
    desk.write("inbox/a.csv", ONE)
    desk.ingest()
    desk.configure("[hospital.north]")
    desk.ingest()
    desk.configure(f'{TWO_HOSPITALS}[hospital.north.columns]\nplanned_minutes = "case_id"\ncase_id = 1')
    assert desk.ingest() == {"a.csv": "ingested"}
    assert desk.query(CASES) == [("north", "1", 1)]


def test_a_withdrawn_file_gives_way_and_returns_only_when_named(desk):
    desk.write("inbox/right.csv", ONE)
    wrong = desk.write("inbox/wrong.csv", REVISED, TWO)
    desk.write("inbox/broken.csv", b"%PDF")
    desk.ingest()
    assert "Withdrew wrong.csv" in desk.withdraw("wrong.csv")
    desk.withdraw(desk.folder.inbox / "broken.csv")
    desk.configure("[hospital.main]\nsheet = 'x'")
    assert desk.ingest() == {"right.csv": "ingested"}
    assert desk.query(CASES) == [("main", "1", 60)]
    assert desk.query(LISTED) == [("right.csv", "ingested")]
    with pytest.raises(UsageError, match="not among the extracts"):
        desk.withdraw("wrong.csv")
    assert desk.ingest(wrong)["wrong.csv"] == "ingested"
    assert desk.query(CASES) == [("main", "1", 75), ("main", "2", 90)]


def test_withdrawing_a_name_that_two_files_share_asks_for_the_path(desk):
    first, second = desk.write("x/a.csv", ONE), desk.write("y/a.csv", TWO)
    desk.ingest(first, second)
    with pytest.raises(UsageError, match="Several extracts"):
        desk.withdraw("a.csv")
    first.unlink()
    desk.withdraw(first)
    assert desk.query(CASES) == [("main", "2", 90)]


def test_no_row_stays_in_memory_after_a_large_batch(desk, monkeypatch):
    monkeypatch.setattr(batch, "_MOST_ROWS", 1)
    frames, make_frame = [], suite._frame

    def watched(parts):
        frames.append(weakref.ref(frame := make_frame(parts)))
        return frame

    monkeypatch.setattr(suite, "_frame", watched)
    desk.ingest(desk.write("day.csv", ONE))
    assert [frame() is None for frame in frames] == [True]
