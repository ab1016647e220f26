"""Brings the reports up to date with the warehouse, rewriting only the files whose content changed."""

from collections.abc import Iterator
from datetime import date
from functools import cache
from pathlib import Path

from pipelines import wording
from pipelines.common.clock import rehearsal_notice
from pipelines.common.console import track
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.reports.day_page import render_day
from pipelines.reports.day_tables import day_digests, read_days
from pipelines.reports.manifest import Manifest
from pipelines.reports.paths import INDEX, day_files
from pipelines.reports.summary_pages import summary_pages
from pipelines.solving.pool import available_cores, map_in_order
from pipelines.store.access import locked
from pipelines.store.connection import open_warehouse

# Starting a worker takes about as long as making this many days.
DAYS_PER_WORKER = 100
DAYS_PER_CHECKPOINT = 500


def build_reports(
    folder: DataFolder,
    *,
    first_day: date | None = None,
    last_day: date | None = None,
    hospital: str | None = None,
    force: bool = False,
    workers: int | None = None,
) -> Path:
    """Returns the index page. Raises UsageError when nothing has been published.

    The range and the hospital limit which days' files are made; the summary pages always cover everything.
    """
    with locked(folder), open_warehouse(folder) as warehouse:
        manifest = Manifest(folder.reports)
        design = fingerprint(_design(), rehearsal_notice())
        stamps = {day: f"{design}-{digest}" for day, digest in day_digests(warehouse).items()}
        days = [
            (name, day)
            for (name, day), stamp in stamps.items()
            if hospital in (None, name)
            and (first_day or day) <= day <= (last_day or day)
            and (force or not all(manifest.holds(file, stamp) for file in day_files(name, day)))
        ]
        summaries = {page.name: (page, fingerprint(design, page.tables)) for page in summary_pages(warehouse)}
        changed = [name for name, (_, stamp) in summaries.items() if force or not manifest.holds(name, stamp)]

        manifest.keep_only({*summaries, *(file for day in stamps for file in day_files(*day))})
        manifest.distrust([*changed, *(file for day in days for file in day_files(*day))])
        for name in changed:
            page, stamp = summaries[name]
            made = page.render(page.tables)
            manifest.put(name, stamp, made.encode() if isinstance(made, str) else made)

        workers = min(workers or available_cores(), len(days) // DAYS_PER_WORKER)
        rendered: Iterator[tuple[bytes, bytes]] = map_in_order(
            render_day, read_days(warehouse, days), workers=workers
        )
        for number, contents in enumerate(track(rendered, "Writing reports", len(days))):
            for file, content in zip(day_files(*days[number]), contents, strict=True):
                manifest.put(file, stamps[days[number]], content)
            if (number + 1) % DAYS_PER_CHECKPOINT == 0:
                manifest.save()
        manifest.save()
    return folder.reports / INDEX


@cache
def _design() -> str:
    """A digest of this package and of the words that it borrows, so that an upgrade remakes the pages."""
    package, words = Path(__file__).parent, Path(wording.__file__).parent
    files = [*package.glob("*.py"), *package.glob("templates/*"), *words.glob("*.py")]
    return fingerprint(*(file.read_bytes() for file in sorted(files)))
