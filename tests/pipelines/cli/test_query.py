import io
import json

import pytest

from pipelines.cli import main

SQL = "SELECT '=1+1' AS name, -5 AS n, 2.5::DECIMAL AS x, DATE '2025-03-03' AS day, NULL AS gap, true AS ok"


@pytest.mark.parametrize(
    ("format_", "expected"),
    [
        ("csv", "name,n,x,day,gap,ok\n'=1+1,-5,2.500,2025-03-03,,true\n"),
        ("table", "name   n      x         day   gap    ok\n"),
    ],
)
def test_formats(published_once, capsys, format_, expected):
    assert published_once.cli("query", SQL, "--format", format_) == 0
    assert capsys.readouterr().out.startswith(expected)


def test_json_keeps_text_verbatim(published_once, capsys):
    assert published_once.cli("query", SQL, "--format", "json") == 0
    assert json.loads(capsys.readouterr().out) == [
        {"name": "=1+1", "n": -5, "x": 2.5, "day": "2025-03-03", "gap": None, "ok": True}
    ]


@pytest.mark.parametrize("sql", ["DELETE FROM cases", "COPY cases TO '{out}'", "FROM no_such_table", ""])
def test_writes_and_mistakes_are_refused(published_once, tmp_path, sql):
    assert published_once.cli("query", sql.format(out=tmp_path / "out.csv")) == 2
    assert not (tmp_path / "out.csv").exists()
    assert published_once.query("SELECT count(*) FROM cases") == [(6,)]


def test_a_folder_with_no_results_says_what_to_do(site, capsys):
    assert site.cli("query", "SELECT 1") == 2
    assert "Run `orsched run` first" in capsys.readouterr().err


def test_the_demo_is_queried_until_one_has_a_folder(published_once, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("ORSCHED_DIR", raising=False)
    published_once.copy(tmp_path / "orsched-demo")
    assert main(["query", "FROM cases"]) == 0
    assert "synthetic data" in capsys.readouterr().err
    (tmp_path / "orsched-data").mkdir()
    assert main(["query", "FROM cases"]) == 2


@pytest.mark.parametrize("format_", ["table", "csv"])
def test_any_letter_passes_under_an_ascii_locale(published_once, monkeypatch, format_):
    monkeypatch.setattr("sys.stdout", out := io.TextIOWrapper(io.BytesIO(), "ascii"))
    typed = "SELECT 'Müller' AS name".encode().decode("ascii", "surrogateescape")
    assert published_once.cli("query", typed, "--format", format_) == 0
    assert "Müller".encode() in out.buffer.getvalue()
