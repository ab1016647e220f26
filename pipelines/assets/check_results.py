"""Reports checks sparingly, as each result adds kilobytes to Dagster's history."""

from collections.abc import Iterator, Sequence

import dagster as dg


def check_results(
    context: dg.AssetExecutionContext, results: Sequence[dg.AssetCheckEvaluation]
) -> Iterator[dg.AssetCheckResult]:
    """A check that the run did not ask for is left out if it passed and Dagster shows that already."""
    storage = context.instance.event_log_storage
    shown = storage.get_latest_asset_check_execution_by_key([each.asset_check_key for each in results])
    for result in results:
        key = result.asset_check_key
        if key in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                asset_key=key.asset_key,
                check_name=key.name,
                passed=result.passed,
                severity=result.severity,
                metadata=result.metadata,
            )
        elif not (result.passed and key in shown and shown[key].status.value == "SUCCEEDED"):
            context.log_event(result)
