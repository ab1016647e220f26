"""Pulls from a real SQLite file and a real PostgreSQL server."""

import socket
import sqlite3
import tomllib
from contextlib import closing
from datetime import date, datetime, timedelta
from decimal import Decimal
from types import SimpleNamespace
from urllib.parse import quote

import psycopg2
import pytest
from sqlalchemy import Engine, event

from pipelines.cli import main
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.ingest import ingest
from pipelines.intake.load.pull import store_pull
from pipelines.intake.sources.database import Result
from pipelines.intake.sources.database_url import without_password
from tests.servers import free_port, postgres
from tests.sites import Site

COLUMNS = "case_id, scheduled_start, planned_minutes, surgeon, room"
QUERY = f"SELECT {COLUMNS} FROM bookings WHERE scheduled_start >= :since"
PASSWORD = "Tr0ub4dor p@ss/w%rd"


def source(query=QUERY, own="", more=""):
    head = f"[hospital.main]\n{own}\n[hospital.main.source]"
    return f"{head}\nurl_env = 'BOOKINGS'\nquery = '''{query} '''\n{more}"


def day(offset):
    return date.today() + timedelta(offset)


@pytest.fixture
def lite(desk, tmp_path, monkeypatch):
    """Runs SQL on a database with a case 100 days ago, one 3 days ago, and ten tomorrow."""
    path = tmp_path / "bookings.db"

    def run(sql, *values):
        with closing(sqlite3.connect(path)) as database, database:
            return database.execute(sql, values).fetchall()

    run(f"CREATE TABLE bookings ({COLUMNS}, patient)")
    for name, offset in [("old", -100), ("recent", -3), *((f"c{n}", 1) for n in range(10))]:
        run(
            "INSERT INTO bookings VALUES (?, ?, 60, ?, ?, 'Jane Roe')",
            name,
            f"{day(offset)} 08:00",
            name,
            name,
        )
    monkeypatch.setenv("BOOKINGS", f"sqlite:///{path}")
    desk.configure(source())
    return run


@pytest.fixture(scope="module")
def server():
    with postgres() as url, closing(psycopg2.connect(url.replace("+psycopg2", ""))) as admin:
        admin.autocommit = True
        admin.cursor().execute(f"""
            CREATE USER reader PASSWORD '{PASSWORD}';
            CREATE TABLE bookings (
                case_id numeric(12, 2), scheduled_start timestamptz, planned_minutes numeric(6, 2),
                surgeon text, room text, booked_at timestamptz, emergency boolean, patient text
            );
            INSERT INTO bookings VALUES
                (1001, '2026-03-06 14:00Z', 90, 'Ash', 'OR 1', '2026-03-05 00:00Z', false, 'Jane Roe'),
                (1002, '2026-03-09 13:00Z', 45.5, NULL, 'OR 1', NULL, NULL, 'John Doe'),
                (1003, '2026-03-09 15:00Z', 60, 'Elm', NULL, NULL, true, NULL);
            GRANT ALL ON bookings TO reader
        """)
        yield url.replace("+psycopg2://orsched", f"://reader:{quote(PASSWORD, safe='')}"), admin


@pytest.fixture
def pg(server, monkeypatch):
    monkeypatch.setenv("BOOKINGS", server[0])
    return server[1].cursor()


def pulled(desk):
    desk.ingest()
    return desk.results[-1]


def ids(desk):
    return desk.query("SELECT case_id FROM cases ORDER BY ALL")


def test_later_pulls_cover_only_their_window_and_a_case_that_vanishes_from_it_is_gone(desk, lite):
    assert pulled(desk).rows_read == 12
    lite("DELETE FROM bookings WHERE case_id IN ('old', 'recent')")
    lite("UPDATE bookings SET planned_minutes = 75 WHERE case_id = 'c1'")
    assert pulled(desk).rows_read == 10
    assert ids(desk) == [*(f"c{n}" for n in range(10)), "old"]
    assert desk.query("SELECT planned_minutes FROM cases WHERE case_id = 'c1'") == [75]
    gone = "SELECT case_id, superseded_by FROM superseded_rows WHERE reason = 'vanished' ORDER BY ALL"
    assert desk.query(gone) == [("recent", "main database, pull 2")]
    ingest(desk.store, desk.folder, desk.settings, full_pull=True)
    assert "old" not in ids(desk)


def test_an_unchanged_result_changes_nothing_whatever_its_order_window_or_unread_columns(desk, lite):
    desk.configure(
        source("SELECT *, random() AS noise FROM bookings WHERE scheduled_start >= :since ORDER BY noise")
    )
    desk.ingest()
    before = desk.query("FROM extracts"), desk.query("FROM cases")
    assert pulled(desk).outcome == "unchanged"
    assert ingest(desk.store, desk.folder, desk.settings, full_pull=True)[0].outcome == "unchanged"
    assert (desk.query("FROM extracts"), desk.query("FROM cases")) == before
    assert "Roe" not in desk.everything()


def test_a_change_that_is_undone_arrives_too(desk, lite):
    for minutes in (60, 75, 60):
        lite("UPDATE bookings SET planned_minutes = ?", minutes)
        assert pulled(desk).outcome == "ingested"
    assert desk.query("SELECT DISTINCT planned_minutes FROM cases") == [60]


def test_a_changed_query_pulls_all_history_and_cases_from_files_stay(desk, lite):
    desk.ingest(desk.write("extra.csv", f"filed,{day(2)},08:00,60,Ash,A"))
    desk.configure(source(QUERY.replace("planned_minutes", "planned_minutes + 5 AS planned_minutes")))
    assert pulled(desk).rows_read == 12
    assert desk.query("SELECT planned_minutes, count(*) FROM cases GROUP BY 1 ORDER BY 1") == [
        (60, 1),
        (65, 12),
    ]


def test_without_ids_the_incomplete_day_before_the_window_is_left_alone(desk, lite):
    for hour in ("08", "15"):
        lite("INSERT INTO bookings VALUES ('', ?, 60, 'Ash', 'A', '')", f"{day(-31)} {hour}:00")
    desk.configure(source(QUERY.replace("case_id, ", "") + " || ' 12:00'"))
    desk.ingest()
    lite("DELETE FROM bookings WHERE case_id = 'c1'")
    assert pulled(desk).outcome == "ingested"
    assert len(ids(desk)) == 13


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        ("DELETE FROM bookings", "no rows"),
        ("DELETE FROM bookings WHERE case_id > 'c2'", "3 row(s) from"),
        ("UPDATE bookings SET room = NULL", "room is missing"),
    ],
)
def test_a_failed_pull_keeps_the_last_data_until_one_succeeds(desk, lite, damage, said):
    desk.ingest()
    lite("CREATE TABLE kept AS SELECT * FROM bookings")
    lite(damage)
    assert (pulled(desk).outcome, len(ids(desk))) == ("failed", 12)
    assert said in desk.query("SELECT error FROM extracts WHERE status = 'failed'")[0]
    lite("DROP TABLE bookings")
    lite("ALTER TABLE kept RENAME TO bookings")
    assert pulled(desk).outcome == "unchanged"
    assert desk.query("SELECT status FROM extracts") == ["ingested"]


def test_a_real_fall_can_be_accepted(desk, lite):
    desk.ingest()
    lite("DELETE FROM bookings WHERE case_id > 'c0' AND case_id != 'old'")
    desk.configure(source(more="max_shrink = 1"))
    desk.ingest()
    assert ids(desk) == ["c0", "old"]


def test_a_row_that_turns_bad_keeps_its_case_and_is_listed_once(desk, lite):
    desk.ingest()
    lite("UPDATE bookings SET room = NULL WHERE case_id = 'c1'")
    desk.ingest()
    lite("UPDATE bookings SET planned_minutes = 70")
    desk.ingest()
    assert (len(ids(desk)), desk.query("SELECT source_file FROM rejected_rows")) == (
        12,
        ["main database, pull 3"],
    )


def test_values_are_not_reinterpreted_as_in_a_hand_kept_list(desk, lite):
    lite("DELETE FROM bookings")
    rows = [
        (1, "08:00", "Ash"),
        (2, "10:00", None),
        (3, "02:00", None),
        (4, "11:00", "Total"),
        (5, "12:00", '"'),
    ]
    for row in rows:
        lite("INSERT INTO bookings VALUES (?, ?, 1.3, ?, 'A', '')", *row)
    desk.configure(
        source(
            f"SELECT '{day(0)}' AS date, case_id, scheduled_start, surgeon, room, "
            "1.3 AS planned_hours FROM bookings"
        )
    )
    desk.ingest()
    found = desk.query("SELECT hour(scheduled_start), surgeon, planned_minutes FROM cases ORDER BY case_id")
    assert found == [
        (8, "Ash", 78),
        (10, "list of A", 78),
        (2, "list of A", 78),
        (11, "Total", 78),
        (12, '"', 78),
    ]


@pytest.mark.parametrize("later", ["08:00", None])
def test_a_querys_list_order_gives_starts_as_a_files_does(desk, lite, later):
    lite("DELETE FROM bookings")
    for place, start, minutes in ((3, later, 30), (1, "08:00", 60), (2, later, 45)):
        lite("INSERT INTO bookings VALUES (?, ?, ?, 'Ash', 'A', ?)", f"c{place}", start, minutes, place)
    desk.configure(source(f"SELECT '{day(0)}' AS date, {COLUMNS}, patient AS list_order FROM bookings"))
    desk.ingest()
    starts = desk.query("SELECT strftime(scheduled_start, '%H:%M') FROM cases ORDER BY case_id")
    assert starts == ["08:00", "09:00", "09:45"]


@pytest.mark.parametrize("name", ["[surgeon's note]", "`surgeon's note`", '"surgeon\'s :note"', "[at :30]"])
def test_a_quoted_name_hides_no_since(desk, lite, name):
    desk.configure(source(f"SELECT *, 1 AS {name} FROM bookings WHERE scheduled_start >= :since AND '' = ''"))
    assert pulled(desk).rows_read == 12
    assert pulled(desk).outcome == "unchanged"
    assert "has no :since" not in desk.assumptions()


def test_oracles_long_decimals_are_read_and_its_zoned_timestamps_refused_where_they_are_used(desk):
    def store(*types):
        result = Result(["scheduled_start", "planned_minutes", "room", "changed"], None, types)
        lengths = Decimal(f"89.{'9' * 37}4"), Decimal(f"45.{'0' * 37}1")
        result.add([(datetime(2026, 3, 16, 8), n, str(n), datetime(2026, 3, 1)) for n in lengths])
        return store_pull(desk.store, desk.settings, "main", result)

    desk.configure(source())
    zoned = SimpleNamespace(name="DB_TYPE_TIMESTAMP_TZ")
    with pytest.raises(UnreadableFile, match=r'"scheduled_start" has a time zone.*AT TIME ZONE'):
        store(zoned, None, None, None)
    store(None, None, None, zoned)
    assert desk.query("SELECT planned_minutes FROM cases ORDER BY ALL") == [45, 90]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (
            "ORA-00604: error at recursive level\nORA-01031: insufficient privileges\nHelp: a link",
            "privileges",
        ),
        ("ORA-01722: invalid number\nORA-03302: invalid string value: Roe", "cannot be converted"),
        (
            "(245, b\"Conversion failed when converting the varchar value 'Roe' to int.\")",
            "cannot be converted",
        ),
        ("no such thing\nDETAIL: Roe", "no such thing"),
    ],
)
def test_a_drivers_error_gives_its_cause_and_no_cell(desk, lite, text, said):
    def fail(*_):
        raise sqlite3.OperationalError(text)

    event.listen(Engine, "do_execute", handler := lambda cursor, sql, *_: "bookings" in sql and fail())
    try:
        message = pulled(desk).message
    finally:
        event.remove(Engine, "do_execute", handler)
    assert message.removesuffix(" (OperationalError). Run it by hand to see").endswith(said)


def test_a_driver_that_lacks_its_system_library_is_not_called_missing(desk, tmp_path, monkeypatch):
    (tmp_path / "pyodbc.py").write_text("raise ImportError('libodbc.so.2: cannot open shared object file')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setenv("BOOKINGS", f"mssql+pyodbc://reader@127.0.0.1:{free_port()}/db")
    desk.configure(source())
    assert "pyodbc is installed, but cannot load: libodbc.so.2" in pulled(desk).message
    assert "unixODBC" in desk.results[-1].message


def test_sqlite_is_never_written_or_made_and_a_long_query_is_stopped(desk, lite, tmp_path, monkeypatch):
    desk.configure(source("DELETE FROM bookings RETURNING *"))
    assert "readonly" in pulled(desk).message
    assert lite("SELECT count(*) FROM bookings") == [(12,)]
    endless = "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT max(i) FROM n"
    desk.configure(source(endless, more="timeout_seconds = 0.2"))
    assert "did not finish within timeout_seconds (0.2)" in pulled(desk).message
    monkeypatch.setenv("BOOKINGS", f"sqlite:///{tmp_path}/typo.db")
    assert "does not exist" in pulled(desk).message
    assert not (tmp_path / "typo.db").exists()


def test_a_server_that_never_answers_is_given_up(desk, monkeypatch):
    desk.configure(source(more="timeout_seconds = 0.3"))
    with socket.create_server(("127.0.0.1", 0)) as silent:
        monkeypatch.setenv("BOOKINGS", f"postgresql://reader@127.0.0.1:{silent.getsockname()[1]}/db")
        assert "did not finish" in pulled(desk).message


def test_postgresql_decimals_time_zones_and_nulls(desk, pg):
    """Chicago's clocks go forward on 8 March. Midnight UTC is still the day before there."""
    query = "SELECT *, ':30 %' AS x FROM bookings WHERE scheduled_start >= :since::date; -- :not_one"
    desk.configure(source(query, 'timezone = "America/Chicago"'))
    desk.ingest()
    assert desk.query("SELECT case_id, scheduled_start, planned_minutes, surgeon, booked_at FROM cases") == [
        ("1001", datetime(2026, 3, 6, 8), 90, "Ash", datetime(2026, 3, 4, 18)),
        ("1002", datetime(2026, 3, 9, 8), 46, "list of OR 1", None),
    ]
    assert desk.query("SELECT case_id, reason FROM rejected_rows") == [("1003", "room is missing")]
    assert pulled(desk).outcome == "unchanged"


@pytest.mark.parametrize(
    ("query", "said"),
    [
        (f"{QUERY} FOR UPDATE", "read-only"),
        ("SELECT 1; COMMIT; DELETE FROM bookings; COMMIT", "read-only"),
        ("SELECT pg_sleep(30)", "did not finish"),
        ("SELECT patient::int FROM bookings", "cannot be converted"),
        (QUERY, "Set the hospital's time zone"),
        (
            "SELECT n, n = 9000 AND pg_terminate_backend(pg_backend_pid()) FROM generate_series(1, 20000) n",
            "the connection was lost",
        ),
    ],
)
def test_postgresql_failures_store_nothing(desk, pg, query, said):
    desk.configure(source(query, more=f"timeout_seconds = {0.3 if 'sleep' in query else 60}"))
    assert said in pulled(desk).message
    assert ids(desk) == []
    assert "Roe" not in desk.everything()
    pg.execute("SELECT count(*) FROM bookings")
    assert pg.fetchall() == [(3,)]


@pytest.mark.parametrize(
    ("url", "said"),
    [
        ("", "BOOKINGS is not set"),
        ("reader hunter2", "does not hold a URL"),
        ("postgresql://reader:x@hunter2@127.0.0.1:{port}/db", "%40"),
        ("postgresql://reader@127.0.0.1:{port}/db?password=x@hunter2", "%40"),
        ("postgresql://reader:hunter2@127.0.0.1:{port}/db", "the connection failed"),
        ("postgresql://reader:hunter2@127.0.0.1:{port}/db?sslmode=hunter2", '"***"'),
        ("mysql+pymysql://reader:hunter2@127.0.0.1:{port}/db", 'pip install "pymysql"'),
        ("nosuch://reader:hunter2@127.0.0.1:{port}/db", 'knows no database "nosuch"'),
    ],
)
def test_a_bad_address_is_explained_without_its_password(desk, monkeypatch, url, said):
    monkeypatch.setenv("BOOKINGS", url.format(port=free_port()))
    desk.configure(source())
    assert said in pulled(desk).message
    assert "hunter2" not in desk.everything()


@pytest.mark.parametrize(
    "url", ["x://u:{}@h/d", "x://h/d?password={}&a=b", "x:///?odbc_connect=PWD%3D{}%3Ba"]
)
def test_every_spelling_of_a_password_is_hidden(monkeypatch, url):
    monkeypatch.setenv("BOOKINGS", url.format(quote(PASSWORD, safe="")))
    said = f"no: {PASSWORD}, {quote(PASSWORD, safe='')}, Tr0ub4dor+p%40ss%2fw%25rd, near Tr0ub4dor"
    assert without_password(said, "BOOKINGS") == "no: ***, ***, ***, near ***"


@pytest.mark.exhaustive
def test_init_proposes_the_mapping_and_a_failed_run_leaves_no_password(
    pg, server, tmp_path, capfd, monkeypatch
):
    query = """SELECT case_id AS or_case_id,
        scheduled_start AT TIME ZONE 'America/Chicago' AS "Planned Start",
        planned_minutes, room, patient FROM bookings WHERE scheduled_start >= :since"""
    assert main(["init", str(tmp_path / "data"), "--url-env", "BOOKINGS", "--query", query]) == 0
    site = Site(tmp_path / "data", settings=None)
    written = tomllib.loads(site.folder.settings.read_text())["hospital"]["main"]
    assert (written["source"]["query"], written["columns"]["case_id"]) == (query, "or_case_id")
    assert site.run() == 0
    monkeypatch.setenv("BOOKINGS", server[0].replace("dor", "dor-old"))
    assert site.run("--full-pull") == 1
    assert site.query("SELECT count(*) FROM cases") == [(2,)]
    said = "".join(capfd.readouterr())
    assert "password authentication failed" in said
    kept = said.encode() + b"".join(
        path.read_bytes() for path in site.folder.root.rglob("*") if path.is_file()
    )
    assert [secret for secret in (b"Tr0ub4dor", b"Jane Roe") if secret in kept] == []
