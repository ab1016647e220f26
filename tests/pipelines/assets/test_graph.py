import inspect
import re
from pathlib import Path

import dagster as dg
import pytest
from dagster._annotations import is_public

from pipelines import assets
from pipelines.assets.build_definitions import definitions
from pipelines.assets.instance import open_instance
from pipelines.store.sql_models import Computed, Model, models
from pipelines.warehouse.lineage import Lineage, lineage
from tests.sites import MONDAY, TUESDAY

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def graph(published_once):
    return definitions(published_once.folder).resolve_asset_graph()


def test_lineage_passes_through_temporary_tables_and_stops_at_kept_ones():
    steps = [
        summary := Model("summary", "marts", "FROM int_fit JOIN stg_a USING (x)", "", {}),
        Computed("int_fit", frozenset({"int_sample"}), print),
        Model("int_sample", "intermediate", "FROM detail, plans", "", {}),
        Model("detail", "marts", "FROM stg_b", "", {}),
    ]
    assert lineage(summary, steps) == Lineage({"detail"}, {"stg_a", "plans"}, {"int_fit", "int_sample"})


@pytest.mark.parametrize(
    ("table", "parents"),
    [
        ("warehouse_info", set()),
        ("cases", {"classified_cases"}),
        ("rejected_rows", {"classified_cases", "extract_rows"}),
        ("accepted_plans", {"acceptances"}),
        ("plan_changes", {"accepted_plans", "day_plans"}),
        ("surgeon_summary", {"case_delays", "surgeon_days", "day_plans", "proposals", "moves"}),
    ],
)
def test_a_table_shows_its_true_parents(graph, table, parents):
    assert {key.path[0] for key in graph.get(dg.AssetKey(table)).parent_keys} == parents


def test_a_run_records_every_tables_columns_and_checks_and_each_planned_day(published_once, graph):
    columns = published_once.query("SELECT table_name, column_name, data_type, comment FROM duckdb_columns()")
    with dg.DagsterInstance.from_config(str(published_once.folder.dagster_home)) as instance:
        for model in models("marts"):
            key = dg.AssetKey(model.name)
            shown = instance.get_latest_materialization_event(key).asset_materialization.metadata
            assert [(shown["dagster/row_count"].value,)] == published_once.query(
                f"SELECT count(*) FROM {model.name}"
            )
            assert [
                (model.name, column.name, column.type, column.description)
                for column in graph.get(key).metadata["dagster/column_schema"].columns
            ] == [column for column in columns if column[0] == model.name]
            assert dg.AssetCheckKey(key, "grain") in graph.get(key).check_keys
            grain = instance.get_latest_asset_check_evaluation_record(dg.AssetCheckKey(key, "grain"))
            assert grain.status.value == "SUCCEEDED"
        assert instance.get_materialized_partitions(dg.AssetKey("day_plans")) == {MONDAY, TUESDAY}
        assert [(run.job_name, run.is_success) for run in instance.get_runs()] == [
            ("plan_changed_days", True)
        ]


def test_one_table_can_be_asked_for_alone(published):
    job = definitions(published.folder).resolve_implicit_global_asset_job_def()
    with open_instance(published.folder) as instance:
        result = job.execute_in_process(asset_selection=[dg.AssetKey("schedule")], instance=instance)
    assert [each.asset_key.path for each in result.asset_materializations_for_node("warehouse")] == [
        ["schedule"]
    ]
    assert {each.check_name for each in result.get_asset_check_evaluations()} == {
        "grain",
        "no_double_booking",
    }


def test_only_two_uses_of_dagsters_instance_are_not_public_and_each_has_a_fall_back():
    source = "".join(file.read_text() for file in Path(assets.__file__).parent.glob("*.py"))
    used = set(re.findall(r"(?<!assets\.)\b(?:instance|DagsterInstance)\.(\w+)", source))
    private = {name for name in used if not is_public(inspect.getattr_static(dg.DagsterInstance, name))}
    assert private == {"event_log_storage", "report_run_failed"}
