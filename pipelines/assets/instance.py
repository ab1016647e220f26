"""Each data folder has its own Dagster home, with telemetry off."""

import re
import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress

import dagster as dg

from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder

_PRIVACY = """\
telemetry:
  enabled: false

# The welcome dialog offers to send an email address outside.
nux:
  enabled: false

# Capturing output would hide the progress bars, and leave helper processes behind a killed run.
compute_logs:
  module: dagster._core.storage.noop_compute_log_manager
  class: NoOpComputeLogManager

"""
_QUEUE = """\
# The data folder's lock makes runs take turns. A backfill's runs wait in the queue, where they use no memory.
concurrency:
  runs:
    max_concurrent_runs: -1
    tag_concurrency_limits:
      - key: dagster/backfill
        limit: 1
"""
_PROMPT_START = """\
# A run would otherwise wait up to five seconds to start, and the board with it.
run_queue:
  dequeue_interval_seconds: 1

"""
_QUEUE_OF_0_1 = """\
# The data folder's lock makes runs take turns. A limit here would be used up by runs that were killed.
concurrency:
  runs:
    max_concurrent_runs: -1
"""
_RETENTION = """
# How long Dagster remembers each time that the sensor or a schedule was asked.
retention:
  schedule:
    purge_after_days: 100
  sensor:
    purge_after_days:
      skipped: 1
      success: 7
      failure: 7
"""


def open_instance(folder: DataFolder) -> dg.DagsterInstance:
    file = folder.dagster_home / "dagster.yaml"
    found = file.read_text(encoding="utf-8") if file.exists() else None
    wanted = _PRIVACY + _QUEUE + _RETENTION if found is None else _upgraded(found)
    if not re.search(r"(?m)^run_(?:queue|coordinator)\s*:", wanted):
        wanted = wanted.replace(_QUEUE, _PROMPT_START + _QUEUE)
    if wanted != found:
        write_atomically(file, wanted)
    # Given a folder, this is a lasting instance. `get` would need DAGSTER_HOME set for the whole process.
    return dg.DagsterInstance.local_temp(str(folder.dagster_home))


@contextmanager
def history_kept_open(folder: DataFolder, run_id: str) -> Iterator[None]:
    """Saves time: Dagster connects for each event, and SQLite tidies a file when its last user leaves."""
    with ExitStack() as connections:
        for name in ("index", run_id):
            # There is no such file where the history is kept in PostgreSQL.
            with suppress(sqlite3.Error):
                address = (folder.dagster_home / "history" / "runs" / f"{name}.db").absolute().as_uri()
                idle = connections.enter_context(closing(sqlite3.connect(f"{address}?mode=rw", uri=True)))
                idle.execute("PRAGMA schema_version").fetchall()
        yield


def _upgraded(text: str) -> str:
    """Replaces the queue that orsched 0.1 wrote. What the operator has written or changed stays."""
    before, old_queue, after = text.partition(_QUEUE_OF_0_1)
    is_extended = re.match(r"(\s*(#.*)?\n)*[ \t]+[^#\s]", after)
    if not old_queue or is_extended:
        return text
    has_retention = re.search(r"(?m)^retention\s*:", text)
    return before + _QUEUE + ("" if has_retention else _RETENTION) + after
