"""How changes to the synthetic hospitals' rotas fare in the half year after they were proposed.

Usage: python -m tests.benchmarks.next_rota
"""

from datetime import date, timedelta
from pathlib import Path
from tempfile import TemporaryDirectory

from pipelines.analysis.next_rota.history import read_history
from pipelines.analysis.next_rota.trials import Trial, proposed_changes
from pipelines.common.folder import DataFolder
from pipelines.days.staging import stage_cases
from pipelines.demo import write_demo
from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
from pipelines.store.access import open_store

MONDAYS = [date(2022, 1, 3) + timedelta(weeks=week) for week in range(130)]
PROPOSED_IN_WEEKS = (52, 78, 104)


def trial(history, rota, weeks):
    return Trial.of(history.rota, rota, [day for week in weeks for day in week], len(weeks), history.rates)


def outcomes(store, settings, length):
    for name, own in settings.hospital.items():
        for week in PROPOSED_IN_WEEKS:
            past, coming = (
                read_history(store, name, own, mondays, MONDAYS[-1])
                for mondays in (MONDAYS[week - length : week], MONDAYS[week : week + 26])
            )
            rota, alone = past.rota, []
            for change, _ in proposed_changes(past, own.max_overrun_share, ())[0]:
                rota = rota.changed(change.old, change.new)
                alone.append(trial(coming, past.rota.changed(change.old, change.new), coming.weeks))
            yield trial(past, rota, past.later), trial(coming, rota, coming.weeks), alone


def main():
    with TemporaryDirectory() as scratch:
        folder = DataFolder(Path(scratch))
        extracts = write_demo(folder.root, MONDAYS[0], MONDAYS[-1] + timedelta(6))
        settings = load_settings(folder.settings)
        print(
            "| Weeks of history | Changes | Promised | Saved afterwards | Above the low end | Weeks overrun |"
        )
        with open_store(folder) as store:
            ingest(store, folder, settings, extracts)
            stage_cases(store, settings)
            for length in (12, 26, 52):
                rows = list(outcomes(store, settings, length))
                promised, saved = (sum(row[at].yearly_savings for row in rows) / len(rows) for at in (0, 1))
                above = sum(then.yearly_savings >= now.yearly_savings - now.margin for now, then, _ in rows)
                alone = [own for row in rows for own in row[2]]
                overrun = sum(len(own.overruns) for own in alone) / max(
                    1, sum(len(own.days) for own in alone)
                )
                print(
                    f"| {length} | {len(alone) / len(rows):.1f} | ${promised:,.0f} | ${saved:,.0f} "
                    f"| {above} of {len(rows)} | {overrun:.0%} |"
                )


if __name__ == "__main__":
    main()
