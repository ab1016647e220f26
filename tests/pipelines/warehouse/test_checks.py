import random
from itertools import combinations

import duckdb
import pytest

from pipelines.assets.build_definitions import definitions
from pipelines.store.access import open_store
from pipelines.store.sql_models import models
from pipelines.warehouse.checks import ChecksFailedError, checks
from pipelines.warehouse.publish import publish
from tests.sites import MONDAY, SETTINGS

pytestmark = pytest.mark.slow


def damage(site, sql):
    """Changes stored plans as only a fault could, in a way that calls for a new warehouse."""
    with open_store(site.folder) as store:
        store.execute(f"{sql}; UPDATE day_plans SET solve_seconds = solve_seconds + 1")


def test_a_repeated_row_keeps_the_last_warehouse_published(published):
    before, version = published.tables(), published.folder.warehouse.resolve()
    damage(published, "INSERT INTO planned_cases FROM planned_cases WHERE case_id = '03a'")
    with pytest.raises(ChecksFailedError, match=f"schedule, grain: 2 rows for main, {MONDAY}, 03a"):
        publish(published.folder)
    assert published.tables() == before
    assert [path for path in published.folder.published.iterdir() if path.is_dir()] == [version.parent]


def test_a_double_booking_fails_the_run_and_its_check_and_publishes_nothing(published, capsys):
    before = published.tables()
    damage(
        published, "UPDATE planned_cases SET new_start = new_start - INTERVAL 1 MINUTE WHERE case_id = '03b'"
    )
    assert published.run() == 1
    assert "has 03a and 03b at once" in capsys.readouterr().err
    job = definitions(published.folder).resolve_job_def("plan_days")
    result = job.execute_in_process(partition_key=MONDAY, raise_on_error=False)
    failed = [each for each in result.get_asset_check_evaluations() if not each.passed]
    assert [(each.asset_key.path, each.check_name) for each in failed] == [
        (["schedule"], "no_double_booking")
    ]
    assert not result.success
    assert result.asset_materializations_for_node("warehouse") == []
    assert published.tables() == before


@pytest.mark.parametrize(
    ("rules", "rows", "kept_as_booked"),
    [
        ("rules.max_move = 0", ["08:00,120,Ash,R1", "09:00,120,Ash,R1"], True),
        ("rules.keep_overlong = true", ["08:00,300,Ash,R1", "09:00,300,Ash,R1"], False),
    ],
)
def test_overlaps_that_were_booked_and_are_kept_are_published(site, rules, rows, kept_as_booked):
    site.configure(SETTINGS + rules)
    site.drop("first.csv", [f"{number},{MONDAY},{row},general" for number, row in enumerate(rows)])
    site.update()
    assert site.query("SELECT kept_as_booked FROM daily_efficiency") == [(kept_as_booked,)]
    assert site.query("SELECT hour(new_start), new_room FROM schedule") == [(8, "R1"), (9, "R1")]


def test_a_surgeon_may_overlap_by_what_the_rule_allowed_when_the_day_was_planned(site):
    site.configure(SETTINGS + "rules.surgeon_overlap = 30\nrules.max_move = 0")
    site.drop("first.csv", [f"a,{MONDAY},08:00,300,Ash,R1,general", f"b,{MONDAY},12:30,120,Ash,R2,general"])
    site.update()
    assert site.query("SELECT kept_as_booked FROM daily_efficiency") == [(False,)]
    damage(site, "UPDATE planned_cases SET surgeon_overlap_minutes = 29")
    with pytest.raises(ChecksFailedError, match="surgeon Ash has a and b at once"):
        publish(site.folder)


def test_double_bookings_are_those_found_by_comparing_every_pair():
    chance, expected, rows = random.Random(0), 0, []
    for day in range(200):
        overlap, is_kept_day = chance.choice([0, 30]), day % 10 == 0
        cases = [
            (chance.choice("ABC"), chance.choice("123"), 15 * chance.randrange(16), 15 * chance.randint(1, 5))
            for _ in range(4)
        ]
        is_moved = day % 2 == 1
        rows += [(day, index, *case, overlap, is_kept_day, is_moved) for index, case in enumerate(cases)]
        for first, second in combinations(sorted(cases, key=lambda case: case[2]), 2):
            if not is_kept_day and day % 4 and (is_moved or not first[0] == second[0] == "A"):
                shared = first[2] + first[3] - second[2]
                expected += (first[1] == second[1] and shared > 0) + (
                    first[0] == second[0] and shared > overlap
                )
    with duckdb.connect() as db:
        db.execute(f"""
            CREATE TABLE planned_cases AS
            SELECT
                'main' AS hospital, DATE '2025-01-01' + day AS surgery_date, *, surgeon = 'A' AS is_overlong,
                surgery_date + to_minutes(start) AS new_start, false AS is_entered
            FROM (VALUES {", ".join(map(str, rows))}) AS cases (
                day, case_id, surgeon, new_room, start, planned_minutes, surgeon_overlap_minutes,
                kept_as_booked, is_moved
            );
            CREATE TABLE schedule AS SELECT * EXCLUDE (kept_as_booked, is_entered) FROM planned_cases;
            CREATE TABLE day_plans AS
            SELECT DISTINCT hospital, surgery_date, kept_as_booked, day % 4 = 0 AS tolerates_booked
            FROM planned_cases;
            CREATE TABLE held_cases AS
            SELECT hospital, new_room AS room, new_start AS start FROM schedule LIMIT 0;
        """)
        [check] = [check for check in checks() if check.name == "no_double_booking"]
        assert len(db.execute(check.query).fetchall()) == expected > 50


def test_only_the_table_of_one_row_states_no_grain():
    assert [model.name for model in models("marts") if not model.grain] == ["warehouse_info"]
