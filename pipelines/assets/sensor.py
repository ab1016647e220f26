"""The sensor, which asks for a run when the inbox or the settings change, or when work was left undone."""

import os
import time
from pathlib import Path

import dagster as dg

from pipelines.assets.abandoned_runs import close_abandoned_runs
from pipelines.assets.intake import FAILED_PULLS, ROWS
from pipelines.assets.jobs import BRIEF_LOG, plan_changed_days_job
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.intake.sources.inbox import scan

SENSOR = "new_extracts"
SENSOR_SECONDS = 15
RETRY_SECONDS = 300
# The entries of `extract_rows`' metadata that list what waiting may mend.
_WORTH_ANOTHER_TRY = ("still_being_copied", FAILED_PULLS)


def inbox_sensor(folder: DataFolder) -> dg.SensorDefinition:
    @dg.sensor(
        name=SENSOR,
        job=plan_changed_days_job,
        minimum_interval_seconds=SENSOR_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def watch(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Watches the inbox and the settings."""
        return _tick(context.instance, folder, context.cursor)

    return watch


def _tick(instance: dg.DagsterInstance, folder: DataFolder, last_state: str | None) -> dg.SensorResult:
    found_abandoned = close_abandoned_runs(instance, folder)
    own = instance.get_run_records(dg.RunsFilter(tags={"dagster/sensor_name": SENSOR}), limit=1)
    if own and not own[0].dagster_run.is_finished:
        return dg.SensorResult(skip_reason="The last run is still going. Any change waits for the next.")
    state = _state_of_inputs(folder)
    if state == last_state and not found_abandoned:
        since = _undone_since(instance, own[0]) if own else None
        if since is None:
            return dg.SensorResult(skip_reason="The inbox and the settings are unchanged.")
        wait = since + RETRY_SECONDS - time.time()
        if wait > 0 and since > _service_start(folder):
            return dg.SensorResult(skip_reason=f"The last run left work undone. The next is in {wait:.0f} s.")
    return dg.SensorResult(run_requests=[dg.RunRequest(run_config=BRIEF_LOG)], cursor=state)


def _state_of_inputs(folder: DataFolder) -> str:
    seen, root = [], len(str(folder.root))
    files: list[Path | os.DirEntry[str]] = [folder.settings, *scan(folder.inbox)]
    for file in files:
        try:
            status = file.stat()
        except FileNotFoundError:
            continue
        seen.append(f"{os.fspath(file)[root:]} {status.st_size} {status.st_mtime_ns}")
    return fingerprint(sorted(seen))


def _undone_since(instance: dg.DagsterInstance, own: dg.RunRecord) -> float | None:
    """When the last run that left work undone ended. A stalled copy or a full disk can pass unseen."""
    later_failures = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE], created_after=own.create_timestamp)
    undone = [*instance.get_run_records(later_failures, limit=1)]
    if not own.dagster_run.is_success or _is_intake_waiting(instance):
        undone.append(own)
    return max((record.end_time or record.update_timestamp.timestamp() for record in undone), default=None)


def _is_intake_waiting(instance: dg.DagsterInstance) -> bool:
    event = instance.get_latest_materialization_event(dg.AssetKey(ROWS))
    metadata = event.asset_materialization.metadata if event and event.asset_materialization else {}
    return any(metadata[name].value for name in _WORTH_ANOTHER_TRY if name in metadata)


def _service_start(folder: DataFolder) -> float:
    """What was left undone before `orsched ui` started need not wait."""
    return folder.service_lock.stat().st_mtime if folder.service_lock.exists() else 0.0
