from datetime import date

import pytest

from pipelines.cli import main
from pipelines.reports import build, manifest
from pipelines.reports.build import build_reports
from pipelines.reports.paths import hospital_folder

RENAME = "UPDATE schedule SET surgeon = '{}' WHERE case_id = '4-moves'"
FRIDAY = {"main/2026-03-06.html", "main/2026-03-06.xlsx"}


def files(folder):
    found = (file for file in folder.reports.rglob("*") if file.is_file() and file.name != manifest.MANIFEST)
    return {file.relative_to(folder.reports).as_posix(): file for file in found}


def contents(folder):
    return {name: file.read_bytes() for name, file in files(folder).items()}


def written(folder, **options):
    before = {name: file.stat().st_mtime_ns for name, file in files(folder).items()}
    build_reports(folder, **options)
    return {name for name, file in files(folder).items() if before.get(name) != file.stat().st_mtime_ns}


def test_only_the_day_that_changed_is_rewritten(folder, republish):
    assert written(folder) == set()
    republish(RENAME.format("Varga"))
    assert written(folder, last_day=date(2026, 3, 5)) == set()
    assert written(folder, hospital="empty") == set()
    assert written(folder) == FRIDAY


def test_a_page_behind_the_summary_is_rewritten_alone(folder, republish):
    republish("UPDATE scorecard SET value = 12 WHERE level = 'room' AND hospital = 'main'")
    assert written(folder) == {"main/scorecard.html"}


def test_every_page_says_when_the_clock_is_set_and_stops_when_it_is_not(folder, reported, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2026-03-09T07:30-06:00")
    build_reports(folder)
    pages = [content for name, content in contents(folder).items() if name.endswith(".html")]
    assert {b"taken as 2026-03-09 07:30-06:00" in page for page in pages} == {True}
    monkeypatch.delenv("ORSCHED_NOW")
    build_reports(folder)
    assert contents(folder) == contents(reported)


def test_workers_give_the_same_bytes(folder, reported, monkeypatch):
    monkeypatch.setattr(build, "DAYS_PER_WORKER", 1)
    assert written(folder, force=True, workers=2) == set(files(reported))
    assert contents(folder) == contents(reported)


def test_deleted_and_cut_off_files_come_back(folder, reported):
    (folder.reports / "main/2026-03-06.xlsx").unlink()
    (folder.reports / "main/index.html").write_text("<!doctype")
    assert written(folder) == FRIDAY | {"main/index.html"}
    assert contents(folder) == contents(reported)


def test_a_damaged_manifest_is_survived(folder, reported):
    (folder.reports / manifest.MANIFEST).write_text('{"main/')
    (folder.reports / "main/1999-01-01.html").write_text("a day that is gone")
    build_reports(folder)
    assert contents(folder) == contents(reported)


def test_what_no_longer_exists_is_removed_and_users_files_stay(folder, republish):
    (folder.reports / "main/notes.txt").write_text("mine")
    (folder.reports / "kept").mkdir()
    (folder.reports / "kept/2026-03-06.html").write_text("my copy")
    before = set(files(folder))
    republish("DELETE FROM daily_efficiency WHERE day(surgery_date) = 6")
    republish("DELETE FROM hospitals WHERE hospital = 'empty'")
    build_reports(folder)
    assert before - set(files(folder)) == FRIDAY | {"empty/index.html", "empty/days.html", "empty/data.html"}
    assert not (folder.reports / "empty").exists()
    assert "2026-03-06.html" not in (folder.reports / "main/2026-03-05.html").read_text()


def test_a_page_written_by_a_killed_run_is_not_trusted(folder, reported, republish, monkeypatch):
    """The page keeps its size and its data then changes back, so nothing else would give it away."""
    write = manifest.write_atomically

    def die_at_the_spreadsheet(path, *arguments, **options):
        if path.suffix == ".xlsx":
            raise KeyboardInterrupt
        write(path, *arguments, **options)

    republish(RENAME.format("Okoyo"))
    with monkeypatch.context() as patch:
        patch.setattr(manifest, "write_atomically", die_at_the_spreadsheet)
        with pytest.raises(KeyboardInterrupt):
            build_reports(folder)
    assert contents(folder) != contents(reported)
    republish(RENAME.format("Okoye"))
    build_reports(folder)
    assert contents(folder) == contents(reported)


def test_hospitals_get_safe_folders_of_their_own():
    names = [
        "main",
        "Main",
        "MAIN",
        "main ",
        "../main",
        "a/b",
        "a-b",
        "a--b",
        "..",
        "",
        "nul",
        "北京",
        "上海",
    ]
    names += ["index.html", "x" * 300, "x" * 301, hospital_folder("Main")]
    folders = [hospital_folder(name) for name in names]
    assert len({folder.casefold() for folder in folders}) == len(names)
    assert all(
        folder.replace("-", "").isalnum() and folder.isascii() and len(folder) <= 50 for folder in folders
    )
    assert folders[0] == "main"
    assert "nul" not in folders


def test_the_command_finds_or_rebuilds_and_prints_the_paths(folder, capsys):
    def printed(*arguments):
        assert main(["report", *arguments, "--dir", str(folder.root)]) == 0
        return [line.removeprefix(f"{folder.reports}/") for line in capsys.readouterr().out.splitlines()]

    (folder.reports / "main/2026-03-06.html").unlink()
    assert set(printed("2026-03-06")) == FRIDAY <= set(files(folder))
    assert len(printed("--from", "2026-03-02", "--to", "2026-03-03", "--hospital", "main")) == 4
    assert printed()[0] == "index.html"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["2026-03-07"], "no planned day on 2026-03-07. The planned days run from 2026-03-02 to 2026-03-10"),
        (["--hospital", "mian"], "no hospital 'mian'"),
        (["2026-03-02", "--to", "2026-03-03"], "either a day"),
        (["--from", "2026-03-04", "--to", "2026-03-03"], "is after"),
    ],
)
def test_the_command_explains_wrong_usage(reported, capsys, arguments, message):
    assert main(["report", *arguments, "--dir", str(reported.root)]) == 2
    assert message in capsys.readouterr().err
