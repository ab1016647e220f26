"""Planted years, whose best rotas are known. A staffed hour in each week is worth $46,800 a year."""

from datetime import time, timedelta

import pytest

from pipelines.analysis.next_rota.review import update_reviews
from pipelines.days.staging import stage_cases
from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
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
