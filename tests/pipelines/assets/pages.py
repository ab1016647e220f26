"""What Dagster's pages show of a data folder, asked through GraphQL as they ask, with no server."""

from contextlib import contextmanager

from dagster._core.remote_origin import InProcessCodeLocationOrigin
from dagster._core.types.loadable_target_origin import LoadableTargetOrigin
from dagster._core.workspace.context import WorkspaceProcessContext
from dagster._core.workspace.load_target import InProcessWorkspaceLoadTarget
from dagster_graphql.test.utils import execute_dagster_graphql

from pipelines.assets.build_definitions import definitions
from pipelines.assets.instance import open_instance
from pipelines.common.folder import DataFolder

COLOURS = """{ assetNodeOrError(assetKey: {path: ["day_plans"]}) { ... on AssetNode {
    assetPartitionStatuses { ... on TimePartitionStatuses { ranges { startKey endKey status } } }
} } }"""
FIGURES = """query($day: String!) { assetNodeOrError(assetKey: {path: ["day_plans"]}) { ... on AssetNode {
    latestMaterializationByPartition(partitions: [$day]) { metadataEntries {
        label
        ... on FloatMetadataEntry { floatValue }
        ... on IntMetadataEntry { intValue }
        ... on TextMetadataEntry { text }
    } }
} } }"""
CHECKS = """{ assetNodes { assetKey { path } assetChecksOrError { ... on AssetChecks {
    checks { name executionForLatestMaterialization { status } }
} } } }"""


def load():
    return definitions(DataFolder.locate())


class Pages:
    def __init__(self, site, workspace):
        self.workspace = workspace
        self.job = definitions(site.folder).resolve_job_def("plan_days")

    def ask(self, query, **variables):
        return execute_dagster_graphql(self.workspace.create_request_context(), query, variables).data

    def launch(self, first, last=None):
        """Runs the job for one day, or for a range as a backfill does. Returns whether it ended well."""
        ends = {"dagster/asset_partition_range_start": first, "dagster/asset_partition_range_end": last}
        days = {"tags": ends} if last else {"partition_key": first}
        return self.job.execute_in_process(
            instance=self.workspace.instance, raise_on_error=False, **days
        ).success

    def colours(self):
        """Each range of days that is not grey."""
        ranges = self.ask(COLOURS)["assetNodeOrError"]["assetPartitionStatuses"]["ranges"]
        return [(each["startKey"], each["endKey"], each["status"]) for each in ranges]

    def figures(self, day):
        [shown] = self.ask(FIGURES, day=day)["assetNodeOrError"]["latestMaterializationByPartition"]
        return {entry.pop("label"): next(iter(entry.values()), None) for entry in shown["metadataEntries"]}

    def checks_not_passed(self):
        statuses = {
            f"{node['assetKey']['path'][0]}.{check['name']}": check["executionForLatestMaterialization"]
            for node in self.ask(CHECKS)["assetNodes"]
            for check in node["assetChecksOrError"]["checks"]
        }
        assert len(statuses) > 60
        shown = {name: result["status"] if result else "Not evaluated" for name, result in statuses.items()}
        return {name: status for name, status in shown.items() if status != "SUCCEEDED"}


@contextmanager
def pages_of(site):
    """ORSCHED_DIR must name the site's folder."""
    origin = InProcessCodeLocationOrigin(LoadableTargetOrigin(module_name=__name__, attribute="load"))
    target = InProcessWorkspaceLoadTarget(origin)
    with open_instance(site.folder) as instance, WorkspaceProcessContext(instance, target) as workspace:
        yield Pages(site, workspace)
