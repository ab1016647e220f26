import subprocess
import sys

import pytest

from pipelines.cli import main
from tests.sites import HEADER, MONDAY, SETTINGS, TUESDAY, WEDNESDAY, Site, three_rooms

pytestmark = pytest.mark.slow


def test_three_rooms_become_one_with_the_least_moves(published_once):
    assert published_once.query(
        "SELECT case_id, strftime(new_start, '%H:%M'), shift_minutes FROM schedule LIMIT 3"
    ) == [("03a", "08:00", 480), ("03b", "10:30", 480), ("03c", "13:30", 480)]
    assert published_once.query("""
        SELECT DISTINCT staffed_minutes_before, staffed_minutes_after, lower_bound_minutes, status, savings
        FROM daily_efficiency
    """) == [(1440, 480, 480, "optimal", 960 * 15)]


def test_running_again_changes_nothing(published, capsys):
    version = published.folder.warehouse.resolve()
    assert published.run(published.folder.inbox / "first.csv") == 0
    assert published.folder.warehouse.resolve() == version
    assert "0 extract(s) read, 0 hospital day(s) planned" in capsys.readouterr().out


def test_a_bad_file_and_a_bad_row_do_not_stop_the_rest(published, capsys):
    published.drop("wrong.csv", ["1,2"], header="apples,pears")
    published.drop("second.csv", [*three_rooms(WEDNESDAY), f"x,{WEDNESDAY},08:00,-5,Ash,R1,general"])
    assert published.run() == 1
    output = capsys.readouterr()
    assert "wrong.csv" in output.err
    assert "second.csv, line 5" in output.err
    assert "1 rejected" in output.out
    assert published.query("SELECT count(*) FROM daily_efficiency") == [(3,)]


def test_a_failing_day_is_recorded_and_the_others_publish(published, capsys):
    published.configure(SETTINGS + 'engine = "paper"\nrules.cases.03a.locked = true')
    assert published.run() == 1
    assert published.query("SELECT status, savings FROM daily_efficiency") == [
        ("failed", 0),
        ("optimal", 14400),
    ]
    assert f"Failed: main {MONDAY}" in capsys.readouterr().err


@pytest.mark.exhaustive
def test_hospitals_share_a_folder_with_their_own_settings(tmp_path):
    config, extract = tmp_path / "two.toml", tmp_path / "both.csv"
    config.write_text(
        SETTINGS.replace("main", "north") + SETTINGS.replace("main", "south").replace("480", "360")
    )
    rows = [f"{name},{row}" for name in ("north", "south") for row in three_rooms(MONDAY)]
    extract.write_text("\n".join([f"hospital,{HEADER},patient", *(f"{row},Zebediah" for row in rows)]))
    assert main(["run", str(extract), "--config", str(config), "--dir", str(tmp_path / "it's new")]) == 0
    site = Site(tmp_path / "it's new", settings=None)
    assert site.folder.settings.read_text() == config.read_text()
    assert site.query("SELECT hospital, staffed_minutes_after FROM daily_efficiency") == [
        ("north", 480),
        ("south", 720),
    ]
    assert [
        path for path in site.folder.root.rglob("*") if path.is_file() and b"Zebediah" in path.read_bytes()
    ] == []


@pytest.mark.exhaustive
def test_a_working_day_with_no_extract_is_listed_until_it_comes(published, capsys):
    assert published.run("--from", TUESDAY, "--to", "2025-03-09") == 0
    assert published.query("SELECT day(surgery_date) FROM missing_days") == [(5,), (6,), (7,)]
    assert "no extract covers 3 working day(s)" in capsys.readouterr().err
    published.drop("second.csv", three_rooms(WEDNESDAY) + three_rooms("2025-03-07"))
    published.update()
    assert published.query("FROM missing_days") == []


def test_wrong_settings_exit_2_and_leave_the_old_ones(published, tmp_path, capsys):
    config = tmp_path / "typo.toml"
    config.write_text("[hospital.main]\nturnover = 5")
    assert published.run("--config", config) == 2
    assert "typo.toml, line 2" in capsys.readouterr().err
    assert published.folder.settings.read_text() == SETTINGS


def test_a_backward_range_exits_2(site):
    assert site.run("--from", TUESDAY, "--to", MONDAY) == 2


def test_the_demo_refuses_a_folder_with_real_data(published):
    assert published.cli("demo") == 2
    assert published.folder.settings.read_text() == SETTINGS


@pytest.mark.parametrize("command", [["--version"], ["query", "SELECT 1"]])
def test_quick_commands_load_nothing_heavy(published_once, command):
    script = f"""
import atexit, sys
heavy = {{"dagster", "great_expectations", "pandas", "numba"}}
atexit.register(lambda: print(sorted(heavy & set(sys.modules))))
from pipelines.cli import main
main({published_once.argv(*command)!r})"""
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert output.stdout.splitlines()[-1] == "[]"
