"""The manual's examples run, and its reference pages match the product."""

import re
from datetime import date

import pytest

from pipelines.cli import COMMANDS
from pipelines.demo import write_demo
from pipelines.settings import Settings, parse_settings
from pipelines.settings.load import setting_paths
from pipelines.warehouse.dictionary import dictionary
from tests.manual import DOCS, examples
from tests.sites import MONDAY, SETTINGS, TUESDAY, Site, three_rooms

PAGES = [DOCS.parent / "README.md", *sorted(DOCS.glob("*.md"))]


@pytest.fixture(scope="module")
def synthetic(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("synthetic"), settings=None)
    write_demo(site.folder.root, date(2026, 1, 5), date(2026, 1, 6))
    site.update()
    return site


@pytest.mark.parametrize("sql", examples("queries.md", "sql"), ids=lambda sql: sql[:30])
def test_each_documented_query_finds_rows(synthetic, sql):
    assert synthetic.query(sql)


def test_documented_queries_give_what_can_be_worked_out_by_hand(site):
    """Monday's three rooms go into one, and Tuesday's two into one with 20 minutes of overtime."""
    site.configure(SETTINGS + "rules.max_overtime = 30")
    site.drop(
        "two.csv", [*three_rooms(MONDAY), f"x,{TUESDAY},08:00,300,Ash,R1,", f"y,{TUESDAY},08:00,200,Elm,R2,"]
    )
    site.update()
    monthly, director, moves, unanswered, gentle, surgeons, overruns, proved, rows = map(
        site.query, examples("queries.md", "sql")
    )
    assert monthly == [("main", "2025-03", 2, 14_400 + 7_200 - 450)]
    assert [row[1:4] for row in director if row[2]] == [
        ("savings", 2, 10_575),
        ("with_urgent_savings", 2, 10_575),
    ]
    assert [(row[1], str(row[-1])) for row in moves if row[4] != row[6]] == [("x", "11:20:00")]
    assert [row[2] for row in unanswered] == ["Ash", "Birch", "Cedar"]
    assert [row[-2:] for row in gentle] == [(2, 14_400), (1, 6_750)]
    assert (surgeons[0][1:], overruns) == (("Ash", 1, 1, 200), [])
    assert proved == [("main", "optimal", 2, 0)]
    assert rows == [("two.csv", "ingested", 5, 5, 0, 0)]


@pytest.mark.parametrize("example", examples("settings.md", "toml"), ids=lambda text: text[22:40])
def test_each_example_of_settings_is_valid(example):
    assert parse_settings(example).hospital


def test_the_data_dictionary_is_current():
    assert (DOCS / "tables.md").read_text() == dictionary(), "run `make docs`"


def test_every_setting_and_command_is_documented():
    pages = "settings.md", "rules.md", "extracts.md", "sources.md"
    manual = "".join((DOCS / page).read_text() for page in pages)
    assert [path for path in setting_paths(Settings) if not re.search(rf"[`.\[]{path[-1]}\b", manual)] == []
    commands = (DOCS / "commands.md").read_text()
    assert [name for name in COMMANDS if f"`orsched {name}" not in commands] == []


def test_the_worked_example_of_settings_plans_a_day_under_its_rules(site):
    example = max(examples("settings.md", "toml"), key=len)
    site.configure(example)
    site.drop(
        "day.csv",
        [
            f"1,{MONDAY},07:30,120,S014,OR 1,General",
            f"2,{MONDAY},07:30,120,S027,ROBOT,Urology",
            f"3,{MONDAY},07:30,100,S031,OR 2,Eyes",
        ],
    )
    site.update()
    assert site.query("SELECT new_room FROM schedule WHERE case_id = '2'") == [("ROBOT",)]
    assert site.query("SELECT bool_and(abs(moved_minutes) <= 120) FROM schedule") == [(True,)]
    assert site.query("SELECT rooms_after, status FROM daily_efficiency") == [(2, "optimal")]


def test_each_worked_example_of_a_rule_gives_the_plan_that_it_shows(site):
    """Each example is a hospital of its own, so that one run plans them all."""
    found = re.findall(r"```toml\n(.*?)```\s+(\|.*?)\n\n", (DOCS / "rules.md").read_text(), re.DOTALL)
    settings, rows, shown = "", [], []
    for number, (rules, table) in enumerate(found):
        settings += (SETTINGS + rules).replace("hospital.main", f"hospital.h{number}")
        header, _, *lines = ([cell.strip() for cell in line.split("|")] for line in table.splitlines())
        for case in (dict(zip(header, line, strict=True)) for line in lines):
            cells = [
                case.get(key, "") for key in ("Case", "Booked", "Minutes", "Surgeon", "Room", "Anaesthetist")
            ]
            rows.append(",".join([f"h{number}", MONDAY, *cells]))
            shown.append((f"h{number}", case["Case"], case["Planned"]))
    site.configure(settings)
    columns = "hospital,surgery_date,case_id,scheduled_start,planned_minutes,surgeon,room,anaesthetist"
    site.drop("examples.csv", rows, columns)
    site.update()
    assert len(found) == 4
    assert (
        site.query("SELECT hospital, case_id, strftime(new_start, '%H:%M') FROM schedule ORDER BY ALL")
        == shown
    )


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            assert anchor in [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
