"""Plans the outdated days of a range, saving as it goes so that an interrupted backfill resumes."""

from collections.abc import Generator, Iterable
from contextlib import closing
from dataclasses import replace
from datetime import date
from time import monotonic

from duckdb import DuckDBPyConnection

from pipelines.common.console import track
from pipelines.days.staging import outdated
from pipelines.days.task_builder import TaskBuilder
from pipelines.settings import Settings
from pipelines.solving.cluster import map_on_cluster
from pipelines.solving.pool import available_cores, map_in_order
from pipelines.solving.save import save
from pipelines.solving.worker import Answer, Task, answer, crashed

SAVE_EVERY_SECONDS = 3
# A worker takes about as long to start as a few days take to solve.
MIN_DAYS_PER_WORKER = 2


def plan_days(
    store: DuckDBPyConnection,
    settings: Settings,
    first: date,
    last: date,
    *,
    label: str = "Planning days",
    needs_frontier: bool = True,
) -> int:
    """Needs `stage_cases` to have run. Returns how many hospital days it planned."""
    days = outdated(first, last)
    [(total,)] = store.execute(f"SELECT count(*) FROM {days}").fetchall()
    if not total:
        return 0
    tasks = (
        replace(task, needs_frontier=needs_frontier) for task in TaskBuilder(store, settings).tasks(days)
    )
    unsaved: list[Answer] = []
    saved_at = monotonic()
    with closing(answers(tasks, total, settings)) as finished:
        for done in track(finished, label, total):
            unsaved.append(done)
            if monotonic() - saved_at >= SAVE_EVERY_SECONDS:
                save(store, unsaved)
                unsaved, saved_at = [], monotonic()
    save(store, unsaved)
    return total


def answers(tasks: Iterable[Task], total: int, settings: Settings) -> Generator[Answer, None, None]:
    if settings.run.dask_scheduler:
        return map_on_cluster(answer, tasks, address=settings.run.dask_scheduler, on_crash=crashed)
    workers = min(settings.run.workers or available_cores(), total // MIN_DAYS_PER_WORKER)
    return map_in_order(answer, tasks, workers=workers, on_crash=crashed)
