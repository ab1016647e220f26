import pandas as pd
import psutil

from pipelines.intake.ingest import ingest
from pipelines.intake.validate import suite
from pipelines.intake.validate.early_validator import early_validator, validated_early
from pipelines.settings import Settings
from pipelines.store.access import open_store
from tests.sites import MONDAY, three_rooms


def failed_checks(site):
    site.drop("day.csv", [*three_rooms(MONDAY), f"x,{MONDAY},08:00,0,Ash,R1,general"])
    with open_store(site.folder) as store:
        [result] = ingest(store, site.folder, Settings())
    return {check: rows for check, rows in result.checks.items() if rows}


def validators():
    children = psutil.Process().children()
    return [each for each in children if each.status() != "zombie" and suite.__name__ in each.cmdline()]


def test_the_other_process_finds_the_bad_row(site, monkeypatch):
    monkeypatch.delattr(suite, "_failed_rows")
    with early_validator():
        assert failed_checks(site) == {"length_is_plausible": 1}


def test_rows_are_still_validated_when_the_other_process_has_died(site):
    with early_validator():
        [process] = validators()
        process.kill()
        assert failed_checks(site) == {"length_is_plausible": 1}


def test_a_large_table_is_left_to_the_caller_and_no_process_remains():
    with early_validator():
        assert validated_early(pd.DataFrame(index=range(100_001))) is None
    with early_validator():
        assert len(validators()) == 1
    assert validators() == []
