import re
from datetime import date, time

import pytest

from pipelines.cli import main
from pipelines.settings import HospitalSettings, load_settings, parse_settings
from tests.pipelines.intake.desk import read, text

HEADER = "Patient,Case #,Date,Theatre,Planned start,Booked Time (min)"


def init(tmp_path, *lines):
    sample = tmp_path / "sample.csv"
    sample.write_text("\n".join(lines))
    return main(["init", str(tmp_path / "data"), "--from", str(sample)]), tmp_path / "data" / "orsched.toml"


def test_without_a_sample_the_settings_are_the_defaults_and_every_example_is_valid(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    assert (tmp_path / "inbox").is_dir()
    written = (tmp_path / "orsched.toml").read_text()
    assert parse_settings(written).hospital == {
        "main": HospitalSettings(
            objective="expected_cost",
            delay_minute_cost=22.5,
            rules={
                "max_overtime": 60,
                "tolerate_booked": True,
                "major_case_minutes": 360,
                "latest_postponed_end": "20:30",
                "max_proposal_surgeons": 2,
            },
        )
    }
    assert parse_settings(re.sub(r"(?m)^# (\w+ = )", r"\1", written)).of("main").turnover_minutes == 15


def test_existing_settings_are_never_overwritten(tmp_path, capsys):
    (tmp_path / "orsched.toml").write_text("# mine")
    assert main(["init", str(tmp_path)]) == 2
    assert (tmp_path / "orsched.toml").read_text() == "# mine"
    assert "already exists" in capsys.readouterr().err


def test_a_sample_fills_in_the_settings_and_is_not_copied(tmp_path, capsys):
    slots = [("A", "07:45", 100), ("A", "09:45", 60), ("B", "07:45", 200), ("C", "07:45", 570), ("", "", 5)]
    rows = [
        f"Zelda Secret,{n},2026-03-16,{room},{start},{length}"
        for n, (room, start, length) in enumerate(slots)
    ]
    status, path = init(tmp_path, HEADER, *rows)
    proposed, printed = load_settings(path).of("main"), capsys.readouterr().out
    assert status == 0
    assert (proposed.day_start, proposed.turnover_minutes) == ({"default": time(7, 45)}, 20)
    assert proposed.shift_minutes == (480, 600)
    assert proposed.columns["case_id"] == "Case #"
    assert re.search(r'room +"Theatre"', printed)
    assert "5 rows, 1 rejected" in printed
    assert [file for file in path.parent.rglob("*") if file.is_file()] == [path]
    assert "Secret" not in printed + path.read_text()


def test_each_hospital_in_a_sample_gets_a_table(tmp_path):
    rows = 'x,1,2026-03-16,A,07:00,60,"St. ""Mary"""', "x,1,2026-03-16,A,09:00,60,north"
    _, path = init(tmp_path, f"{HEADER},Hospital", *rows)
    starts = {name: own.day_start["default"].hour for name, own in load_settings(path).hospital.items()}
    assert starts == {'St. "Mary"': 7, "north": 9}


def test_a_sample_that_cannot_be_read_yet_leaves_settings_to_complete(tmp_path, capsys):
    status, path = init(tmp_path, HEADER.replace("Theatre", "Lieu"), "x,1,2026-03-16,A,07:00,60")
    assert status == 1
    assert '"Lieu"' in capsys.readouterr().err
    assert load_settings(path).of("main").columns["scheduled_start"] == "Planned start"
    assert '# room = "HEADER"' in path.read_text()


def test_a_missing_sample_makes_no_folder(tmp_path):
    assert main(["init", str(tmp_path / "data"), "--from", str(tmp_path / "absent.csv")]) == 2
    assert list(tmp_path.iterdir()) == []


def test_init_shows_the_unused_headers_and_the_first_cases_and_writes_down_how_it_read_them(tmp_path, capsys):
    rows = "Zelda Secret,1,2026-03-16,A,9:00,0130", "Zelda Secret,2,,,1:00,0100", "x,1,2026-03-17,A,9:00,0045"
    _, path = init(tmp_path, HEADER.replace("Booked Time (min)", "Duration"), *rows, "y,2,,,10:00,0200")
    written, printed = load_settings(path).of("main"), capsys.readouterr().out
    assert re.search(r'Not used.*\n +"Patient"\n', printed)
    assert re.search(r"3 +Mon 2026-03-16 13:00 +60 +A ", printed)
    assert (written.time_format, written.length_format) == ("12-hour", "hhmm")
    assert written.fill_down == ("surgery_date", "room")
    assert (written.columns["case_id"], written.columns["list_order"]) == ("", "Case #")


@pytest.mark.parametrize(
    ("written", "later_day"), [("16/03/2026", date(2026, 4, 3)), ("03/16/2026", date(2026, 3, 4))]
)
def test_a_later_file_of_early_days_is_read_in_the_samples_order(tmp_path, written, later_day):
    _, path = init(tmp_path, HEADER, f"x,1,{written},A,08:00,60")
    [order] = re.findall(r"(?m)^date_order.*", path.read_text())
    assert read(text(HEADER, "x,2,03/04/2026,A,08:00,60"), "surgery_date", settings=order) == [later_day]


@pytest.mark.parametrize(("day", "booked"), [("2026-03-16", "2026-02-25"), ("16/03/2026", "02/25/2026")])
def test_no_order_is_written_where_the_sample_shows_none_or_both(tmp_path, day, booked):
    status, path = init(tmp_path, f"{HEADER},Booking Date", f"x,1,{day},A,08:00,60,{booked}")
    assert (status, load_settings(path).of("main").date_order) == (0, None)


def test_a_header_that_is_stored_with_another_is_not_called_unused(tmp_path, capsys):
    header = "Date,Room,Planned start,Duration Hours,Duration Minutes,CPT Code,CPT Description,Patient"
    init(tmp_path, header, "2026-03-16,A,08:00,1,30,29881,Knee scope,Zelda Secret")
    matched, unused = capsys.readouterr().out.split("\n\n")[1:3]
    assert all(f'"{name}"' in matched for name in header.split(",")[:-1])
    assert unused == 'Not used, and never stored:\n  "Patient"'


def test_recorded_times_are_proposed_as_the_plan_and_owned_up_to(tmp_path, capsys):
    status, path = init(tmp_path, "Date,Room,Actual Start,Actual Duration", "2026-03-16,A,08:07,52")
    columns = load_settings(path).of("main").columns
    assert (status, columns["scheduled_start"], columns["planned_minutes"]) == (
        0,
        "Actual Start",
        "Actual Duration",
    )
    assert "a study of the past" in capsys.readouterr().out


def test_a_sample_whose_rows_are_all_rejected_cannot_be_read_yet(tmp_path, capsys):
    assert init(tmp_path, HEADER, "x,1,2026-03-16,A,soon,60")[0] == 1
    assert "its only row is rejected" in capsys.readouterr().err


def test_a_rota_gives_the_start_and_the_shifts_which_are_then_no_guess(tmp_path, capsys):
    rota = tmp_path / "rota.csv"
    rows = [
        "R1,Mon-Tue,07:30,12:00",
        "R1,Mon-Tue,13:00,17:30",
        "R2,Mon-Tue,07:30,15:30",
        "R2,Wed,08:30,16:30",
    ]
    rota.write_text("\n".join(["room,weekday,start,end", *rows, "R3,Mon,13:00,17:00", "R3,Mon,16:00,18:00"]))
    assert main(["init", str(tmp_path), "--rota", str(rota)]) == 0
    own = load_settings(tmp_path / "orsched.toml").of("main")
    assert own.day_start == {"default": time(7, 30), "wed": time(8, 30)}
    assert (own.rota, own.shift_minutes, own.shifts_are_guessed) == ("rota.csv", (480, 600), False)
    assert "Rejected line 7: it overlaps the session on line 6" in capsys.readouterr().out
    rota.write_text("room,start,end")
    assert main(["init", str(tmp_path / "other"), "--rota", str(rota)]) == 1
    assert "rota.csv: no column is headed weekday or date" in capsys.readouterr().err
    assert not (tmp_path / "other").exists()
