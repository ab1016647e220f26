"""From extract files to classified cases."""

from pathlib import Path

import dagster as dg

from pipelines.assets.folder_resource import DataFolderResource
from pipelines.intake.ingest import FileResult, ingest
from pipelines.intake.validation import CHECKS
from pipelines.planning.staleness import refresh
from pipelines.store.access import open_store

ROWS = "extract_rows"
FILES_READ = "every_file_read"


class ExtractFiles(dg.Config):
    """Files to read besides those in the inbox, and the hospital of those that name none."""

    files: list[str] = []  # noqa: RUF012 - Pydantic copies defaults
    hospital: str | None = None


@dg.asset(
    name=ROWS,
    group_name="intake",
    kinds={"duckdb", "greatexpectations"},
    check_specs=[
        dg.AssetCheckSpec(FILES_READ, asset=ROWS, description="No extract failed as a whole."),
        *(dg.AssetCheckSpec(name, asset=ROWS, description=meaning) for name, meaning in CHECKS.items()),
    ],
)
def extract_rows(config: ExtractFiles, data_folder: DataFolderResource) -> dg.MaterializeResult:
    """The mapped columns of every extract, validated, each row with its file and line."""
    with open_store(data_folder.folder) as store:
        files = [Path(file) for file in config.files]
        results = ingest(store, data_folder.folder, data_folder.settings(), files, config.hospital)
    failures = _messages(results, "failed")
    return dg.MaterializeResult(
        metadata={
            "new_files": sum(result.outcome == "ingested" for result in results),
            "failures": dg.MetadataValue.json(failures),
            "still_being_copied": dg.MetadataValue.json(_messages(results, "waiting")),
        },
        check_results=[
            dg.AssetCheckResult(check_name=FILES_READ, passed=not failures, metadata={"failures": failures}),
            *(_row_check(name, results) for name in CHECKS),
        ],
    )


def _messages(results: list[FileResult], outcome: str) -> list[str]:
    return [f"{result.source_file}: {result.message}" for result in results if result.outcome == outcome]


def _row_check(name: str, results: list[FileResult]) -> dg.AssetCheckResult:
    """Only a warning, as the other rows go on."""
    failed = {result.source_file: result.checks[name] for result in results if result.checks.get(name)}
    return dg.AssetCheckResult(
        check_name=name,
        passed=not failed,
        severity=dg.AssetCheckSeverity.WARN,
        metadata={"failed_rows": sum(failed.values()), "by_file": failed},
    )


@dg.asset(deps=[extract_rows], group_name="intake", kinds={"duckdb", "sql"})
def classified_cases(data_folder: DataFolderResource) -> dg.MaterializeResult:
    """The newest valid row of each case, classified as urgent or non-urgent."""
    with open_store(data_folder.folder) as store:
        refresh(store, data_folder.settings())
        [(cases, urgent)] = store.execute(
            "SELECT count(*), count(*) FILTER (is_urgent) FROM stg_cases"
        ).fetchall()
    return dg.MaterializeResult(metadata={"cases": cases, "urgent": urgent})
