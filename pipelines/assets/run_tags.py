"""What a run's tags say about it."""

import dagster as dg

_LOCATION = "dagster/code_location"
_RANGE = "dagster/asset_partition_range_start", "dagster/asset_partition_range_end"


def was_launched(run: dg.DagsterRun) -> bool:
    """By the web UI or the daemon. `orsched run` runs its job in its own process."""
    return _LOCATION in run.tags


def is_foreign(run: dg.DagsterRun) -> bool:
    """An operator may load these definitions into a Dagster that runs other code too."""
    if was_launched(run):
        return run.tags[_LOCATION] != "orsched"
    return run.job_name not in ("plan_changed_days", "plan_days") and "orsched/holds_lock" not in run.tags


def asked_days(run: dg.DagsterRun) -> tuple[str, str] | None:
    """The first and last, if the run named any."""
    first, last = (run.tags.get(tag, run.tags.get("dagster/partition")) for tag in _RANGE)
    return (first, last) if first and last else None
