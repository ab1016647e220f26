"""Reports the results of checks, whether or not the run asked for them."""

from collections.abc import Iterable, Iterator

import dagster as dg


def check_results(
    context: dg.AssetExecutionContext, results: Iterable[dg.AssetCheckEvaluation]
) -> Iterator[dg.AssetCheckResult]:
    """Call it after each record of an asset, as Dagster shows no result that is older than the record."""
    for result in results:
        if result.asset_check_key in context.selected_asset_check_keys:
            yield dg.AssetCheckResult(
                asset_key=result.asset_key,
                check_name=result.check_name,
                passed=result.passed,
                severity=result.severity,
                metadata=result.metadata,
            )
        else:
            context.log_event(result)
