"""Every table, page and command gives one day the same figure."""

import json
import random
import re
from datetime import date, datetime, timedelta

import pytest

from pipelines.planner.published import read_day
from pipelines.pricing.judging import judge
from pipelines.reports.build import build_reports
from pipelines.wording.formatting import money
from tests.sites import HEADER, MONDAY, Site

MEASURES = {
    "paper": "",
    "overtime": "rules.max_overtime = 60",
    "risk": 'objective = "expected_cost"',
    "tolerant": 'objective = "expected_cost"\nrules.max_overtime = 60\nrules.tolerate_booked = true',
}
DAYS = [date.fromisoformat(MONDAY) + timedelta(weeks=week) for week in range(6)]


def bookings(draw, hospital, day):
    """Some start before the shift or end after it, and some overlap."""
    for room in range(draw(2, 5)):
        start = datetime.combine(day, datetime.min.time()) + timedelta(minutes=420 + 30 * draw(10))
        for number in range(draw(1, 4)):
            minutes = 30 * draw(1, 6)
            end = start + timedelta(minutes=minutes + draw(-20, 40))
            booked = f"{day}{room}{number},{day},{start:%H:%M},{minutes},S{draw(9)},R{room},eyes"
            yield f"{hospital},{booked},{start},{end}"
            start += timedelta(minutes=minutes + 15 * draw(-1, 5))


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    common = 'day_start = "08:00"\nshift_minutes = [480, 720]\nturnover_minutes = 15\neffort = 0.05\n'
    settings = "".join(f"[hospital.{name}]\n{common}{own}\n" for name, own in MEASURES.items())
    site, draw = Site(tmp_path_factory.mktemp("figures") / "data", settings), random.Random(11).randrange
    rows = [row for name in MEASURES for day in DAYS for row in bookings(draw, name, day)]
    site.drop("history.csv", rows, f"hospital,{HEADER},actual_start,actual_end")
    site.update()
    build_reports(site.folder)
    return site


@pytest.mark.parametrize("hospital", MEASURES)
def test_each_day(site, hospital):
    days = site.query(f"""
        SELECT surgery_date, savings, coalesce(expected_savings, savings), overtime_minutes_before,
            recommended
        FROM daily_efficiency WHERE hospital = '{hospital}' AND NOT kept_as_booked""")
    assert any(recommended for *_, recommended in days)
    for day, savings, headline, overtime, recommended in days:
        own = f"hospital = '{hospital}' AND surgery_date = '{day}'"
        both = "coalesce(sum(savings), 0), coalesce(sum(coalesce(expected_savings, savings)), 0)"
        chosen = site.query(f"SELECT {both} FROM frontier WHERE is_chosen AND {own}")
        assert chosen[0] == pytest.approx((savings, headline))
        [rooms] = site.query(f"""
            SELECT sum(if(scenario = 'before', 1, -1) * (15 * shift_minutes + 22.5 * overtime_minutes)),
                sum(overtime_minutes) FILTER (scenario = 'before')
            FROM room_days WHERE {own}""")
        assert rooms == (savings, overtime)

        shown, _ = read_day(site.folder, hospital, day)
        assert shown.advice.savings == headline * recommended
        assert shown.advice.comparison.before.planned.overtime_minutes == overtime
        advice = judge(shown.day, shown.plan).comparison
        assert (advice.savings, advice.headline_savings, advice.is_recommended) == (
            savings,
            headline,
            recommended,
        )
        page = (site.folder.reports / hospital / f"{day}.html").read_text()
        tile = re.search(r"(?:Expected|Planned) savings<b>(?:<span[^>]*>)?([^<]+)", page)
        assert tile[1] == money(headline, "USD")


@pytest.mark.parametrize("hospital", MEASURES)
def test_the_means(site, hospital, capsys):
    own = f"hospital = '{hospital}'"
    [(savings, headline, rooms_before, delay)] = site.query(f"""
        SELECT avg(is_followed::INTEGER * savings),
            avg(is_followed::INTEGER * coalesce(expected_savings, savings)),
            avg(rooms_before - long_rooms_before), sum(realised_delay_minutes_before)
        FROM daily_efficiency WHERE {own}""")
    means = dict(site.query(f"SELECT metric, mean_after FROM efficiency_summary WHERE {own}"))
    assert [means["savings"], means["with_urgent_savings"]] == pytest.approx([savings] * 2, abs=0.01)
    assert means.get("expected_savings", means["savings"]) == pytest.approx(headline, abs=0.01)
    [(credited,)] = site.query(f"SELECT sum(savings_credit) FROM surgeon_summary WHERE {own}")
    assert credited == pytest.approx(len(DAYS) * headline, abs=0.1)
    baselines = site.query(f"SELECT short_rooms_mean FROM baseline_statistics WHERE {own}")
    assert baselines == [(round(rooms_before, 2),)] * 2
    assert site.query(f"SELECT sum(delay_minutes) FROM case_delays WHERE {own} AND scenario = 'before'") == [
        (delay,)
    ]
    [(day_by_day,)] = site.query(f"SELECT day_by_day_savings FROM roster_summary WHERE {own}")
    [(later,)] = site.query(f"""
        SELECT avg(is_followed::INTEGER * coalesce(expected_savings, savings))
        FROM daily_efficiency WHERE {own} AND surgery_date >= '{DAYS[3]}'""")
    assert day_by_day == pytest.approx(later, abs=0.01)

    options = "--format", "json", "--workers", 1, "--hospital", hospital
    assert site.cli("compare", *options, "--what-if", "effort = 0.05") == 0
    for row in json.loads(capsys.readouterr().out):
        assert (row["savings"], row["expected_savings"] or row["savings"]) == (
            round(savings),
            round(headline),
        )
