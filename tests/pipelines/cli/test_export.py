import csv

import duckdb

from tests.sites import MONDAY


def test_exports_hold_the_tables_and_csv_runs_no_formula(site, tmp_path):
    site.drop("odd.csv", [f"1,{MONDAY},07:00,60,=1+1,Salle é,general"])
    site.update()
    out = tmp_path / "out"
    assert site.cli("export", "--out", out) == 0
    for table, rows in site.tables().items():
        assert duckdb.read_parquet(str(out / f"{table}.parquet")).fetchall() == rows
    assert site.cli("export", "--format", "csv", "--out", out) == 0
    with (
        (out / "daily_efficiency.csv").open(encoding="utf-8-sig") as days,
        (out / "schedule.csv").open(encoding="utf-8-sig") as cases,
    ):
        [day], [case] = csv.DictReader(days), csv.DictReader(cases)
    assert (case["surgeon"], case["new_room"], day["hospital"]) == ("'=1+1", "Salle é", "main")


def test_an_unknown_table_is_refused_with_the_nearest(published_once, capsys):
    assert published_once.cli("export", "shedule") == 2
    assert "The nearest is schedule" in capsys.readouterr().err
