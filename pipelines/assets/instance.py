"""Each data folder has its own Dagster home, with telemetry off."""

import dagster as dg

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
    prepare_home(folder)
    return dg.DagsterInstance.from_config(str(folder.dagster_home))
