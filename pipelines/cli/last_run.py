"""A record of the last run, from which the next can see that it has nothing to do.

Seeing that loads neither Dagster nor Great Expectations. Any doubt means a real run, which is always safe.
"""

import io
import json
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import asdict, dataclass
from importlib.metadata import version
from math import inf
from pathlib import Path

import pipelines
from pipelines.cli.request import Outcome, Request
from pipelines.common import clock
from pipelines.common.files import file_stamp, write_atomically
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.common.resources import bundled
from pipelines.days.input_stamps import inbox_stamp, settings_stamp
from pipelines.intake.sources.last_pull import is_database_unchanged
from pipelines.store.access import open_store, store_file


@dataclass(frozen=True)
class LastRun:
    inputs: str
    """A digest of all that the run read, taken before it began."""
    results: str
    """A digest of all that it left."""
    other_files: dict[str, str | None]
    """The stamps of the extracts that are not in the inbox."""
    databases: list[str]
    """The hospitals that have one."""
    files: list[str]
    hospital: str | None
    days: str
    failed_files: list[str]
    is_final: bool
    """Whether running again would change nothing."""
    output: str
    """The summary of such a run."""
    warnings: str
    outdated_at: float | None
    """When the time of a planned move will have come, in seconds since 1970."""


class RunRecorder:
    """Make it under the folder's lock and before the run, so that a change during the run counts as new."""

    def __init__(self, folder: DataFolder, request: Request) -> None:
        self._folder, self._request, self._file = folder, request, folder.store / "last_run.json"
        decided = [_stamps(_files_below(folder.planner / kind)) for kind in ("submissions", "answers")]
        stamps = settings_stamp(folder), inbox_stamp(folder), decided, _holds(folder)
        self._inputs = fingerprint(_program(), clock.rehearsal_notice(), stamps)
        self._named = {file: file_stamp(Path(file)) for file in request.files}
        try:
            self._last: LastRun | None = LastRun(**json.loads(self._file.read_bytes()))
        except (OSError, ValueError, TypeError):
            self._last = None

    def repeat_if_nothing_is_new(self) -> int | None:
        """Prints the summary and returns the exit status. Returns None if there may be work to do."""
        last = self._last
        if not (last and last.is_final and self._has_same_inputs(last)):
            return None
        if last.results != _results(self._folder) or (last.outdated_at or inf) <= clock.now().timestamp():
            return None
        if not all(is_database_unchanged(self._folder, hospital) for hospital in last.databases):
            return None
        sys.stderr.write(last.warnings)
        sys.stdout.write(last.output)
        return Outcome(failed_files=last.failed_files).exit_status

    def record(self, outcome: Outcome) -> None:
        from pipelines.cli.summary import print_summary
        from pipelines.settings import load_settings

        folder, request, last = self._folder, self._request, self._last
        # Some failures are reported only once, so a failed file counts when a second run agrees.
        is_confirmed = last and last.inputs == self._inputs and last.failed_files == outcome.failed_files
        will_retry = outcome.failed_pulls or outcome.failed_days or outcome.files_being_copied
        with redirect_stdout(io.StringIO()) as output, redirect_stderr(io.StringIO()) as warnings:
            print_summary(folder, Outcome(failed_files=outcome.failed_files))
        other_files = {str(file): file_stamp(file) for file in _extracts_elsewhere(folder)}
        record = LastRun(
            inputs=self._inputs,
            results=_results(folder),
            other_files=other_files | self._named,
            databases=[name for name, own in load_settings(folder.settings).hospital.items() if own.source],
            files=list(request.files),
            hospital=request.hospital,
            days=_days(request),
            failed_files=outcome.failed_files,
            is_final=not will_retry and bool(is_confirmed or not outcome.failed_files),
            output=output.getvalue(),
            warnings=warnings.getvalue(),
            outdated_at=_outdated_at(folder),
        )
        write_atomically(self._file, json.dumps(asdict(record)), durable=False)

    def _has_same_inputs(self, last: LastRun) -> bool:
        request = self._request
        names_same_files = (list(request.files), request.hospital) == (last.files, last.hospital)
        names_nothing = not (request.files or request.hospital or last.failed_files)
        return (
            not request.full_pull
            and (names_same_files or names_nothing)
            and (last.inputs, last.days) == (self._inputs, _days(request))
            and all(file_stamp(Path(file)) == stamp for file, stamp in last.other_files.items())
        )


def _holds(folder: DataFolder) -> list[str]:
    """Reading them loads the solver, which a folder without holds is spared."""
    if not any(_files_below(folder.planner / "holds")):
        return []
    from pipelines.decisions.reserved_slots import unlapsed_slots

    return list(unlapsed_slots(folder))


def _outdated_at(folder: DataFolder) -> float | None:
    from pipelines.days.record import CLOCK_STEP_MINUTES
    from pipelines.settings import load_settings

    query = """SELECT hospital, min(first_move_at)
               FROM day_plans JOIN day_stages USING (hospital, surgery_date)
               WHERE is_coming AND first_move_at IS NOT NULL GROUP BY ALL"""
    with open_store(folder) as store:
        moves, settings = store.execute(query).fetchall(), load_settings(folder.settings)
    moments = (clock.moment_of(settings.of(name).timezone, start).timestamp() for name, start in moves)
    return min((moment - 60 * CLOCK_STEP_MINUTES for moment in moments), default=None)


def _days(request: Request) -> str:
    return f"{request.first_day} to {request.last_day}"


def _program() -> str:
    """Changes with an upgrade of orsched, an edit to its source, or a new list of public holidays."""
    package = Path(pipelines.__file__).parent
    folders = package, package.parent / "solver_core", bundled("sql")
    return fingerprint([_stamps(_files_below(folder)) for folder in folders], version("holidays"))


def _results(folder: DataFolder) -> str:
    store, warehouse = store_file(folder), folder.warehouse
    databases = [
        Path(f"{file}{log}") for file in (store, warehouse, warehouse.resolve()) for log in ("", ".wal")
    ]
    files = [*databases, folder.published / "stamp", folder.dagster_home / "dagster.yaml"]
    return fingerprint(_stamps(files), _stamps(_files_below(folder.reports)))


def _extracts_elsewhere(folder: DataFolder) -> list[Path]:
    """A run reads such a file again if it had failed and has changed, or was missed and is back."""
    with open_store(folder) as store:
        locations = store.execute("SELECT location FROM seen_files").fetchall()
    return [path for (at,) in locations if not (path := folder.root / at).is_relative_to(folder.inbox)]


def _stamps(files: Iterable[Path | os.DirEntry[str]]) -> list[str]:
    return sorted(f"{os.fspath(file)} {file_stamp(file)}" for file in files)


def _files_below(folder: Path | str) -> Iterator[os.DirEntry[str]]:
    try:
        entries = list(os.scandir(folder))
    except OSError:
        return
    for entry in entries:
        if not entry.is_dir(follow_symlinks=False):
            yield entry
        elif entry.name != "__pycache__":
            yield from _files_below(entry.path)
