import re
from datetime import time

from pipelines.cli import main
from pipelines.settings import HospitalSettings, load_settings, parse_settings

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
        "main": HospitalSettings(objective="expected_cost", rules={"max_overtime": 60})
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
