"""The sensor, which asks for a run when an input changes, a pull is due, or work was left undone."""

import time
from collections.abc import Sequence

import dagster as dg

from pipelines.assets.abandoned_runs import close_abandoned_runs
from pipelines.assets.intake import FAILED_PULLS, ROWS
from pipelines.assets.jobs import BRIEF_LOG, plan_changed_days_job
from pipelines.common.clock import wall_time
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.days.input_stamps import inbox_stamp, settings_stamp
from pipelines.settings import Settings, load_settings
from pipelines.store.connection import open_warehouse

SENSOR = "new_extracts"
SENSOR_SECONDS = 5
RETRY_SECONDS = 300
# The inbox counts as busy once the sensor has started this many runs in twice as many `gather_minutes`.
BUSY_RUNS = 3
# The entries of `extract_rows`' metadata that list what waiting may mend.
_WORTH_ANOTHER_TRY = ("still_being_copied", FAILED_PULLS)
# A case may begin early, and end late. One that is never closed stops counting in the end.
_OPEN_CASES = """
    FROM cases
    WHERE hospital = $hospital AND status = 'booked' AND actual_end IS NULL
        AND $now BETWEEN least(scheduled_start, actual_start) - INTERVAL 1 HOUR
            AND greatest(scheduled_start, actual_start) + to_minutes(planned_minutes) + INTERVAL 4 HOUR
    LIMIT 1"""


def inbox_sensor(folder: DataFolder) -> dg.SensorDefinition:
    @dg.sensor(
        name=SENSOR,
        job=plan_changed_days_job,
        minimum_interval_seconds=SENSOR_SECONDS,
        default_status=dg.DefaultSensorStatus.RUNNING,
    )
    def watch(context: dg.SensorEvaluationContext) -> dg.SensorResult:
        """Watches the inbox, the settings and the date, and has the databases pulled at intervals."""
        return _tick(context.instance, folder, context.cursor or "")

    return watch


def _tick(instance: dg.DagsterInstance, folder: DataFolder, cursor: str) -> dg.SensorResult:
    found_abandoned = close_abandoned_runs(instance, folder)
    own = instance.get_run_records(dg.RunsFilter(tags={"dagster/sensor_name": SENSOR}), limit=BUSY_RUNS)
    if own and not own[0].dagster_run.is_finished:
        return dg.SensorResult(skip_reason="The last run is still going. Any change waits for the next.")
    stamps = settings_stamp(folder), inbox_stamp(folder)
    last_settings, _, last_inbox = cursor.partition(" ")
    if stamps[0] == last_settings and not found_abandoned:
        due = _due_times(instance, folder, own, has_new_files=stamps[1] != last_inbox)
        if not due:
            return dg.SensorResult(skip_reason="The inbox and the settings are unchanged.")
        reason = min(due, key=due.__getitem__)
        if (wait := due[reason] - time.time()) > 0:
            return dg.SensorResult(skip_reason=f"{reason} The next run is in {wait:.0f} s.")
    return dg.SensorResult(run_requests=[dg.RunRequest(run_config=BRIEF_LOG)], cursor=" ".join(stamps))


def _due_times(
    instance: dg.DagsterInstance, folder: DataFolder, own: Sequence[dg.RunRecord], *, has_new_files: bool
) -> dict[str, float]:
    """Each reason for a run, and when that run is due. `own` has the sensor's last runs, newest first."""
    try:
        settings = load_settings(folder.settings)
    except UsageError:  # The run that followed the edit has shown the error.
        settings = Settings()
    due, last_end = {}, _end_of(own[0]) if own else 0.0
    if has_new_files:
        gather = 60 * settings.run.gather_minutes
        is_busy = len(own) == BUSY_RUNS and time.time() - _end_of(own[-1]) < 2 * BUSY_RUNS * gather
        # The board needs each message at once, unless the operator has chosen a wait.
        may_wait = is_busy and (
            "gather_minutes" in settings.run.model_fields_set or not _is_operating(folder, settings)
        )
        due["The inbox is busy, so its files are being gathered."] = last_end + gather * may_wait
    if any(hospital.source for hospital in settings.hospital.values()):
        due["The databases were pulled a short while ago."] = last_end + 60 * settings.run.pull_minutes
    if own and (since := _undone_since(instance, own[0])) is not None:
        due["The last run left work undone."] = since + RETRY_SECONDS * (since > _service_start(folder))
    return due


def _is_operating(folder: DataFolder, settings: Settings) -> bool:
    """Whether any hospital has a case that may be in its room, or soon will be."""
    if not folder.warehouse.exists():
        return False
    with open_warehouse(folder) as warehouse:
        names = [name for (name,) in warehouse.execute("SELECT hospital FROM hospitals").fetchall()]
        clocks = ({"hospital": name, "now": wall_time(settings.of(name).timezone)} for name in names)
        return any(warehouse.execute(_OPEN_CASES, clock).fetchall() for clock in clocks)


def _end_of(record: dg.RunRecord) -> float:
    return record.end_time or record.update_timestamp.timestamp()


def _undone_since(instance: dg.DagsterInstance, own: dg.RunRecord) -> float | None:
    """When the last run that left work undone ended. A stalled copy or a full disk can pass unseen."""
    later_failures = dg.RunsFilter(statuses=[dg.DagsterRunStatus.FAILURE], created_after=own.create_timestamp)
    undone = [*instance.get_run_records(later_failures, limit=1)]
    if not own.dagster_run.is_success or _is_intake_waiting(instance):
        undone.append(own)
    return max(map(_end_of, undone), default=None)


def _is_intake_waiting(instance: dg.DagsterInstance) -> bool:
    event = instance.get_latest_materialization_event(dg.AssetKey(ROWS))
    metadata = event.asset_materialization.metadata if event and event.asset_materialization else {}
    return any(metadata[name].value for name in _WORTH_ANOTHER_TRY if name in metadata)


def _service_start(folder: DataFolder) -> float:
    """What was left undone before `orsched ui` started need not wait."""
    return folder.service_lock.stat().st_mtime if folder.service_lock.exists() else 0.0
