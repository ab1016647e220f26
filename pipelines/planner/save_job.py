"""Stores waiting acceptances and slots, plans their days and publishes. `SaveWatcher` runs it as a process.

python -m pipelines.planner.save_job FOLDER [DAY...]
"""

import sys
from collections.abc import Iterable
from datetime import date
from pathlib import Path

from pipelines.common.errors import OrschedError
from pipelines.common.folder import DataFolder
from pipelines.decisions.renaming import follow_renames
from pipelines.decisions.reserved_slots import days_with_unplanned_slots, note_as_planned, unlapsed_slots
from pipelines.decisions.submissions import discard, store_submissions
from pipelines.reports.build import build_reports
from pipelines.settings import load_settings
from pipelines.solving.plan_days import plan_days
from pipelines.store.access import locked, open_store
from pipelines.warehouse.publish import publish


def save_waiting(folder: DataFolder, outdated_days: Iterable[date] = ()) -> None:
    """Safe to kill and run again, as a submission's file goes last."""
    with locked(folder):
        settings = load_settings(folder.settings).run_with(1, None)
        slots, outdated_days = unlapsed_slots(folder), {*outdated_days, *days_with_unplanned_slots(folder)}
        with open_store(folder) as store:
            follow_renames(folder, store, settings)
            waiting = store_submissions(folder, store, settings)
            days = sorted({*outdated_days, *(own.surgery_date for own in waiting)})
            for day in days:
                plan_days(store, settings, day, day)
        publish(folder)
        if days:
            build_reports(folder, first_day=days[0], last_day=days[-1], workers=1)
        for own in waiting:
            if own.refusal is None:
                discard(folder, own)
        note_as_planned(folder, slots)


if __name__ == "__main__":
    try:
        save_waiting(DataFolder(Path(sys.argv[1])), map(date.fromisoformat, sys.argv[2:]))
    except (OrschedError, OSError) as error:
        sys.exit(str(error))
