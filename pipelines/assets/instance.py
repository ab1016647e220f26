"""Each data folder has its own Dagster home, with telemetry off."""

import dagster as dg
from dagster._core.instance.config import dagster_instance_config
from dagster._core.instance.ref import InstanceRef

from pipelines.assets.event_log import OpenEventLog
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder

_DEFAULTS = """\
telemetry:
  enabled: false

# The welcome dialog offers to send an email address outside.
nux:
  enabled: false

# Capturing output would hide the progress bars, and leave helper processes behind a killed run.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

# The data folder's lock makes runs take turns. A limit here would be used up by runs that were killed.
concurrency:
  runs:
    max_concurrent_runs: -1
"""


def prepare_home(folder: DataFolder) -> None:
    """An existing `dagster.yaml` is the operator's, and stays."""
    if not (folder.dagster_home / "dagster.yaml").exists():
        write_atomically(folder.dagster_home / "dagster.yaml", _DEFAULTS)


def open_instance(folder: DataFolder) -> dg.DagsterInstance:
    """With the quicker event log, unless the operator has chosen where the history is kept."""
    prepare_home(folder)
    home = str(folder.dagster_home)
    chosen, _ = dagster_instance_config(home)
    if chosen.keys() & {"storage", "event_log_storage"}:
        return dg.DagsterInstance.from_config(home)
    event_log = {
        "module": OpenEventLog.__module__,
        "class": OpenEventLog.__name__,
        "config": {"base_dir": str(folder.dagster_home / "history" / "runs")},
    }
    return dg.DagsterInstance.from_ref(InstanceRef.from_dir(home, overrides={"event_log_storage": event_log}))
