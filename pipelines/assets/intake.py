"""From extract files to classified cases."""

from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import dagster as dg

from pipelines.assets.check_results import check_results
from pipelines.assets.folder_resource import DataFolderResource
from pipelines.days.staging import stage_cases
from pipelines.decisions.renaming import follow_renames
from pipelines.intake.common.findings import FileResult
from pipelines.intake.ingest import ingest
from pipelines.intake.validate.suite import CHECKS
from pipelines.store.access import open_store

ROWS = "extract_rows"
FILES_READ = "every_file_read"
DATABASES_PULLED = "every_database_pulled"
FAILED_PULLS = "failed_pulls"
_MOST_LISTED = 20


class ExtractFiles(dg.Config):
    """Files to read besides those in the inbox, and the hospital of those that name none.

    `full_pull` asks each database for all its history.
    """

    files: list[str] = []  # noqa: RUF012 - Pydantic copies defaults
    hospital: str | None = None
    full_pull: bool = False


@dg.multi_asset(
    name=ROWS,
    specs=[
        dg.AssetSpec(
            ROWS,
            description="The mapped columns of every extract, validated, each row with its file and line.",
            group_name="intake",
            kinds={"duckdb", "greatexpectations"},
        )
    ],
    can_subset=True,
    check_specs=[
        dg.AssetCheckSpec(FILES_READ, asset=ROWS, description="No extract failed as a whole."),
        dg.AssetCheckSpec(DATABASES_PULLED, asset=ROWS, description="No pull of a database failed."),
        *(dg.AssetCheckSpec(name, asset=ROWS, description=meaning) for name, meaning in CHECKS.items()),
    ],
)
def extract_rows(
    context: dg.AssetExecutionContext, config: ExtractFiles, data_folder: DataFolderResource
) -> Iterator[dg.MaterializeResult | dg.AssetCheckResult]:
    with open_store(data_folder.folder) as store:
        files = [Path(file) for file in config.files]
        folder, settings = data_folder.folder, data_folder.settings()
        follow_renames(folder, store, settings)
        results = ingest(store, folder, settings, files, config.hospital, full_pull=config.full_pull)
    failures = _messages([result for result in results if not result.is_pull], "failed")
    failed_pulls = _messages([result for result in results if result.is_pull], "failed")
    if context.selected_asset_keys:
        yield dg.MaterializeResult(
            asset_key=ROWS,
            metadata={
                "new_files": sum(result.outcome == "ingested" for result in results),
                "failures": dg.MetadataValue.json(failures),
                FAILED_PULLS: dg.MetadataValue.json(failed_pulls),
                "still_being_copied": dg.MetadataValue.json(_messages(results, "waiting")),
            },
        )
    source_checks = [
        dg.AssetCheckEvaluation(dg.AssetKey(ROWS), name, not causes, {"failures": causes})
        for name, causes in ((FILES_READ, failures), (DATABASES_PULLED, failed_pulls))
    ]
    yield from check_results(context, [*source_checks, *(_row_check(name, results) for name in CHECKS)])


def _messages(results: list[FileResult], outcome: str) -> list[str]:
    """A fault that a feed's many files share is said once."""
    files: dict[str, list[str]] = {}
    for result in (result for result in results if result.outcome == outcome):
        files.setdefault(result.message.replace(result.source_file, "FILE"), []).append(result.source_file)
    lines = []
    for result in (result for result in results if result.outcome == outcome):
        alike = files[result.message.replace(result.source_file, "FILE")]
        if len(alike) <= _MOST_LISTED:
            lines.append(f"{result.source_file}: {result.message}")
        elif result.source_file == alike[0]:
            lines.append(f"{result.source_file}, and {len(alike) - 1:,} more like it: {result.message}")
    return lines


def _row_check(name: str, results: list[FileResult]) -> dg.AssetCheckEvaluation:
    """Only a warning, as the other rows go on."""
    failed = {result.source_file: result.checks[name] for result in results if result.checks.get(name)}
    return dg.AssetCheckEvaluation(
        asset_key=dg.AssetKey(ROWS),
        check_name=name,
        passed=not failed,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"failed_rows": sum(failed.values()), "by_file": dict(islice(failed.items(), 1000))},
    )


@dg.asset(deps=[extract_rows], group_name="intake", kinds={"duckdb", "sql"})
def classified_cases(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """The newest valid row of each case, classified as urgent or non-urgent."""
    with open_store(data_folder.folder) as store:
        stage_cases(store, data_folder.settings())
        [(cases, urgent)] = store.execute(
            "SELECT count(*), count(*) FILTER (is_urgent) FROM stg_cases"
        ).fetchall()
    return dg.MaterializeResult(metadata={"cases": cases, "urgent": urgent})
