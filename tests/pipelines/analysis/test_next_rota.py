"""Planted years, whose best rotas are known. A staffed hour in each week is worth $46,800 a year."""

import csv
from datetime import date, time, timedelta
from random import Random

import openpyxl
import pytest

from pipelines.analysis.next_rota.review import update_reviews
from pipelines.analysis.next_rota.rota_file import rota_text
from pipelines.analysis.next_rota.weekly_rota import Rota, from_rows
from pipelines.days.names import Names
from pipelines.days.staging import stage_cases
from pipelines.intake.ingest import ingest
from pipelines.intake.read.rota import read_rota
from pipelines.intake.validate.rota import check_rota
from pipelines.intake.validate.sessions import Session
from pipelines.settings import HospitalSettings, load_settings
from pipelines.store.access import open_store
from tests.pipelines.analysis.planted import (
    FIRST_MONDAY,
    FULL,
    HEADER,
    ROTA,
    SETTINGS,
    bookings,
    urgent,
    wasteful,
)
from tests.sites import Site

CHANGES = "SELECT description, round(yearly_savings) FROM reviewed_changes ORDER BY change"


@pytest.fixture
def review(tmp_path):
    """Reviews the rota, without planning any day, and returns a query's rows."""
    site = Site(tmp_path, SETTINGS)

    def run(rows=None, query=CHANGES, rota=ROTA, settings=SETTINGS):
        site.configure(settings)
        (tmp_path / "rota.csv").write_text(rota)
        if rows:
            site.drop(f"{len(list(site.folder.inbox.iterdir()))}.csv", rows, HEADER)
        own = load_settings(site.folder.settings)
        with open_store(site.folder) as store:
            assert not [one.message for one in ingest(store, site.folder, own) if one.outcome == "failed"]
            stage_cases(store, own)
            update_reviews(store, own)
            return store.execute(query).fetchall()

    return run


def test_the_best_rota_is_found_and_costs_what_was_promised_when_it_is_loaded(review):
    # Twelve of the later 26 Wednesdays are the second or fourth of their month.
    assert review(bookings(wasteful)) == [
        ("Mondays: Birch's list follows Cedar's in OR 3 from 12:00, and OR 2 closes.", 8 * 46_800),
        ("Fridays: OR 3 closes.", 8 * 46_800),
        ("Wednesdays: OR 3 closes in weeks 2 and 4 of the month.", 2 * 12 * 480 * 15),
        ("Tuesdays: OR 2 ends at 13:00 in place of 16:00.", 3 * 46_800),
        ("Thursdays: OR 1 ends at 18:00 in place of 16:00.", 52 * 120 * 7.5),
    ]
    cost = 120 * 46_800 + 52 * 120 * 22.5
    [(today, proposed)] = review(query="SELECT yearly_cost, rota_file FROM reviewed_rotas")
    assert today == cost
    steps = review(query="SELECT round(yearly_savings) FROM reviewed_steps ORDER BY step")
    assert steps == [(8 * 46_800 + 172_800,), (46_800,), (8 * 46_800,), (52 * 120 * 22.5,), (0,)]
    promised = sum(saved for (saved,) in steps)
    query = "SELECT yearly_cost, (SELECT count(*) FROM reviewed_changes) FROM reviewed_rotas"
    assert review(query=query, rota=proposed) == [(cost - promised, 0)]


def test_a_right_rota_and_a_growing_service_get_no_change(review):
    def minutes(day, room, week):
        growing = {0: FULL * (week >= 23), 1: 100 + 14 * week, 2: 100 * (week >= 24)}
        busy = 240 if (day.weekday(), room) == (2, "OR 2") and week % 3 else FULL
        return growing.get(day.weekday(), FULL) if room == "OR 3" else busy

    assert review(bookings(minutes, weeks=26, noise=20)) == []


def test_rules_special_rooms_and_urgent_cases_bar_changes_and_the_settings_set_the_price(review):
    fridays = [FIRST_MONDAY + timedelta(4 + 7 * week) for week in range(0, 12, 3)]
    rows = bookings(wasteful, weeks=12) + [urgent(day, "OR 3", time(10), 120) for day in fridays]
    kinds = "SELECT iso_weekday, kind, round(yearly_savings) FROM reviewed_changes ORDER BY ALL"
    rules = SETTINGS + "avoidable_cost_share = 0.5\n[hospital.main.rules]\nspecial_rooms = ['OR 1']\n"
    rules += "surgeons.Birch.available = [{ latest = '13:00' }]\n"
    rules += "surgeons.Cedar.available = [{ latest = '12:00' }]"
    found = review(rows, kinds, settings=rules)
    assert [own for own in found if own[0] != 3] == [
        *[(1, "shorten", 4 * 23_400)] * 2,
        (2, "shorten", 3 * 23_400),
    ]
    # On two of the six later Fridays the urgent case holds up a full room, which then ends 100 minutes over.
    lenient = SETTINGS + "max_overrun_share = 0.4\n"
    query = "SELECT judged_weeks, overrun_weeks, overrun_minutes FROM reviewed_changes WHERE iso_weekday = 5"
    assert review(query=query, settings=lenient) == [(6, 2, 100)]


def test_a_session_that_is_booked_up_ahead_is_left_alone_and_a_room_with_no_data_is_pointed_out(
    review, monkeypatch
):
    monkeypatch.setenv("ORSCHED_NOW", f"{FIRST_MONDAY + timedelta(weeks=13)}T12:00Z")
    rows = bookings(lambda day, room, week: FULL if week > 12 else wasteful(day, room, week), weeks=15)
    rows = [
        row if row[:10] < str(FIRST_MONDAY + timedelta(weeks=13)) else row.rsplit(",", 2)[0] + ",,"
        for row in rows
    ]
    rota = ROTA + "\nEndoscopy,Mon,08:00,16:00,Gastro\n"
    assert not [said for said, _ in review(rows, rota=rota) if said.startswith("Fridays")]
    [(judged, notes, cautions)] = review(
        query="SELECT judged_weeks, notes, cautions FROM reviewed_rotas", rota=rota
    )
    assert judged == 6
    assert any(note.startswith("OR 3 had time to spare on Fridays. It is left alone") for note in notes)
    assert cautions[0].startswith("$374,000 of this comes from Endoscopy, for which no extract has any case.")


def test_an_adopted_rota_is_todays_and_its_saving_is_not_counted_again(review):
    adopted = FIRST_MONDAY + timedelta(weeks=12)
    rows = [f"OR {room},Mon-Thu,08:00,16:00,," for room in (1, 2, 3)]
    rows += ["OR 1,Fri,08:00,16:00,,", "OR 2,Fri,08:00,16:00,,", f"OR 3,Fri,08:00,16:00,,{adopted}"]
    cases = bookings(lambda day, room, week: FULL * ((day.weekday(), room) != (4, "OR 3")), weeks=12)
    query, rota = (
        "SELECT yearly_cost, cautions FROM reviewed_rotas",
        "\n".join(["room,weekday,start,end,from,to", *rows]),
    )
    [(cost, cautions)] = review(cases, query, rota=rota)
    assert cost == 14 * 8 * 46_800
    assert "changed in OR 3. On the past weeks, today's costs $374,000 a year less" in cautions[0]
    assert "leaves out 30 past days with no plan" in cautions[1]


def test_a_review_needs_twelve_whole_weeks_and_stands_until_another_is_whole(review):
    rows, query = bookings(wasteful, weeks=13), "SELECT weeks, digest, is_implied FROM reviewed_rotas"
    unrostered = SETTINGS.replace('rota = "rota.csv"', "")

    def until(days):
        known = [row for row in rows if row[:10] < str(FIRST_MONDAY + timedelta(days))]
        return review(known, query, settings=unrostered)[0]

    assert until(81)[::2] == (11, None)
    first = until(82)
    assert first[::2] == (12, True)
    assert until(87) == first
    found = [said for said, _ in review(settings=unrostered)]
    assert found[0] == "Mondays: Birch's list follows Cedar's in OR 3 from 12:00, and OR 2 closes."
    assert not [said for said in found if said.startswith("Fridays")]


def test_a_run_gives_the_committee_its_page_its_workbook_and_a_file_that_compare_prices(tmp_path, capsys):
    site = Site(tmp_path, SETTINGS + 'working_days = ["mon"]\nweek_a = 2024-01-08\n')
    rows = ["OR 1,Mon,,,08:00,16:00,=Ash", "OR 2,Mon,,,08:00,16:00,Birch", "OR 3,Mon,,,08:00,16:00,Cedar"]
    rows += ["OR 4,Mon,B,,08:00,12:00,", "OR 1,,,2031-01-06,closed,,"]
    (tmp_path / "rota.csv").write_text("\n".join(["room,weekday,weeks,date,start,end,owner", *rows]))
    site.drop("a.csv", bookings(lambda day, *own: wasteful(day, *own) * (day.weekday() == 0), 12), HEADER)
    assert site.run() == 0
    # The shared room saves eight hours a week, and the idle OR 4 four hours in every second week.
    said = capsys.readouterr().out
    assert "468,000 USD" in said
    assert "Next: Take 2 changes to main's rota to its committee" in said
    assert site.query(
        "SELECT change, kind, weekday, must_agree, yearly_low, refill_hours FROM rota_changes"
    ) == [
        (1, "share", "Monday", ["Birch", "Cedar"], 374_400, 416),
        (2, "drop", "Monday", [], 93_600, 104),
    ]
    assert site.query('SELECT room, start, "end", owner FROM proposed_rota') == [
        ("OR 1", time(8), time(16), "=Ash"),
        ("OR 3", time(8), time(12), "Cedar"),
        ("OR 3", time(12), time(16), "Birch"),
    ]
    # Daily advice would merge the same two lists, so it has nothing left to add.
    assert site.query("SELECT yearly_savings, cost_after FROM business_case") == [
        *((93_600, 24 * 46_800), (0, 24 * 46_800), (374_400, 16 * 46_800)),
        *[(0, 16 * 46_800)] * 2,
    ]
    pages = site.folder.reports / "main"
    assert "$468,000 a year" in (pages / "index.html").read_text()
    assert "no overtime in any of the 6 past weeks" in (pages / "next-rota.html").read_text()
    book = openpyxl.load_workbook(pages / "rota_changes.xlsx")
    assert (book["Changes"]["D2"].value, book["Proposed rota"]["F2"].data_type) == (374_400, "s")
    proposed = (pages / "proposed_rota.csv").read_text("utf-8-sig")
    assert "'=Ash" in proposed
    assert "2031-01-06,00:00,24:00,closed" in proposed
    assert site.cli("compare", "--rota", pages / "proposed_rota.csv", "--format", "csv") == 0
    priced = list(csv.DictReader(capsys.readouterr().out.splitlines()))
    assert [row["yearly_savings"] for row in priced] == ["0", "468000"]
    (tmp_path / "bad.csv").write_text(proposed + "OR 2,Someday,,,08:00,12:00,,,\n")
    assert site.cli("compare", "--rota", tmp_path / "bad.csv") == 2
    assert 'bad.csv, line 6: weekday "Someday"' in capsys.readouterr().err


def test_any_rota_is_read_back_as_it_was_written():
    random, rooms = Random(33), Names("room", [])
    rows = []
    for room in range(60):
        cycle, start = random.choice([1, 1, 2, 3]), random.randrange(6, 22) * 60
        weeks = random.choice([(1, 2, 3, 4, 5), (1, 3), (-1, 2)])
        when = (random.randint(1, 7),), weeks, random.choice([date.min, date(2023, 5, 3)]), date.max, False
        hours = start, start + random.randrange(1, 10) * 60
        rows.append(Session(0, f"OR {room}", *when, *hours, "Ash", False, cycle, (random.randrange(cycle),)))
    rota = Rota(tuple(rows), since=FIRST_MONDAY)
    sessions, faults = check_rota(read_rota(rota_text(rota).encode(), "main", HospitalSettings()))
    again = from_rows(sessions, rooms, date(2025, 1, 1))
    for day in (FIRST_MONDAY + timedelta(n) for n in range(200)):
        before, after = (
            {(r.room, *r[7:10]) for rs in own.on(day).values() for r in rs} for own in (rota, again)
        )
        assert (before, faults) == (after, {})
