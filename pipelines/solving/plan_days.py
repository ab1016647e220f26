"""Plans the outdated days of a range, saving as it goes so that an interrupted backfill resumes."""

from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing
from datetime import date
from time import monotonic

from duckdb import DuckDBPyConnection

from pipelines.common.console import track
from pipelines.days.staging import outdated
from pipelines.settings import Settings
from pipelines.solving.cluster import map_on_cluster
from pipelines.solving.plan_rows import Origin
from pipelines.solving.pool import Item, Result, available_cores, map_in_order
from pipelines.solving.save import save
from pipelines.solving.worker import JudgedDay, Task, crashed, work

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
    is_trial: bool = False,
) -> int:
    """Needs `stage_cases` to have run. Returns how many hospital days it planned."""
    tasks = list(_tasks(store, outdated(first, last), is_trial))
    if not tasks:
        return 0
    unsaved: list[JudgedDay] = []
    saved_at = monotonic()
    with closing(in_parallel(work, tasks, len(tasks), settings, on_crash=crashed)) as finished:
        for done in track(finished, label, len(tasks)):
            unsaved.append(done)
            if monotonic() - saved_at >= SAVE_EVERY_SECONDS:
                save(store, unsaved)
                unsaved, saved_at = [], monotonic()
    save(store, unsaved)
    return len(tasks)


def in_parallel(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    total: int,
    settings: Settings,
    *,
    on_crash: Callable[[Item], Result],
) -> Generator[Result, None, None]:
    """On the cluster that the settings name, or else on as many of this machine's cores as are worth it."""
    if settings.run.dask_scheduler:
        return map_on_cluster(function, items, address=settings.run.dask_scheduler, on_crash=on_crash)
    workers = min(settings.run.workers or available_cores(), total // MIN_DAYS_PER_WORKER)
    return map_in_order(function, items, workers=workers, on_crash=on_crash)


def _tasks(store: DuckDBPyConnection, days: str, is_trial: bool) -> Iterator[Task]:
    rows = store.execute(f"""
        SELECT hospital, surgery_date, record, {", ".join(Origin._fields)}
        FROM day_records SEMI JOIN {days} USING (hospital, surgery_date) ORDER BY surgery_date, hospital
    """).fetchall()
    return (Task(hospital, day, record, Origin(*origin), is_trial) for hospital, day, record, *origin in rows)
