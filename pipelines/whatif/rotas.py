"""Prices other rota files against today's rota, on the weeks that judge the proposed changes."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.analysis.next_rota.business_case import yearly_cost
from pipelines.analysis.next_rota.history import History, read_history
from pipelines.analysis.next_rota.review import whole_weeks
from pipelines.analysis.next_rota.trials import Trial
from pipelines.analysis.next_rota.weekly_rota import Rota, from_rows
from pipelines.common import clock
from pipelines.common.console import say, warn
from pipelines.common.errors import UsageError
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import WARNING
from pipelines.intake.common.names import name_key
from pipelines.intake.load.rota import warnings_on
from pipelines.intake.read.rota import read_rota
from pipelines.intake.sources.inbox import read_file
from pipelines.intake.validate.rota import check_rota
from pipelines.settings import HospitalSettings

_LEAST_WEEKS = 2
_LATEST_START_DAYS = 366


def compare_rotas(
    store: DuckDBPyConnection,
    hospital: str,
    settings: HospitalSettings,
    files: Sequence[str],
    first: date,
    last: date,
) -> list[dict[str, Any]]:
    """One row for today's rota, and one a file. Given a range, all its weeks count. Raises UsageError."""
    today = clock.today(settings.timezone)
    mondays = whole_weeks(store, hospital, settings, today, first, last)
    history = read_history(store, hospital, settings, mondays, today) if mondays else None
    if history is None or len(history.weeks) < _LEAST_WEEKS:
        raise UsageError(f"A rota is priced on {_LEAST_WEEKS} or more whole past weeks, and there are fewer.")
    is_whole = (first, last) != (date.min, date.max) or len(history.later) < _LEAST_WEEKS
    weeks = history.weeks if is_whole else history.later
    days = [day for week in weeks for day in week]
    for note in history.notes:
        say(f"Assumed: {note}")
    rotas = [
        ("today's rota", history.rota),
        *((file, _read(store, file, hospital, settings, history)) for file in files),
    ]
    rows = []
    for name, rota in rotas:
        trial = Trial.of(history.rota, rota, days, len(weeks), history.rates)
        outcomes = [day.under(rota) for day in days]
        rows.append(
            {
                "hospital": hospital,
                "rota": name,
                "weeks": len(weeks),
                "staffed_hours_a_week": round(
                    sum(own.staffed_minutes for own in outcomes) / 60 / len(weeks), 1
                ),
                "overtime_hours_a_week": round(
                    sum(own.overtime_minutes for own in outcomes) / 60 / len(weeks), 1
                ),
                "extra_rooms": sum(own.extra_rooms for own in outcomes),
                "days_changed": len(trial.days),
                "days_overrun": len(trial.overruns),
                "yearly_cost": round(yearly_cost(rota, weeks, history.rates)),
                "yearly_savings": round(trial.yearly_savings),
                "yearly_low": round(trial.yearly_savings - trial.margin),
                "yearly_high": round(trial.yearly_savings + trial.margin),
                "currency": settings.currency,
            }
        )
    span = f"from {days[0].date} to {days[-1].date}" if days else "with no cases"
    say(f"Each rota's weekly rows were replayed on {len(weeks)} weeks {span}. Nothing was stored.")
    return rows


def _read(
    store: DuckDBPyConnection, file: str, hospital: str, settings: HospitalSettings, history: History
) -> Rota:
    """A rejected row would count as a saving, so none may be."""
    try:
        rows = read_rota(read_file(Path(file)), hospital, settings, [*map(name_key, history.rooms.spellings)])
        sessions, faults = check_rota(rows)
    except UnreadableFile as fault:
        raise UsageError(f"{file}: {fault}.") from None
    if faults:
        raise UsageError(
            "\n".join(f"{file}, line {line}: {fault}." for line, fault in [*faults.items()][:10])
        )
    for topic, note in rows.findings.notes:
        if topic != WARNING:
            say(f"Assumed: {file}: {note}")
    for warning in warnings_on(store, hospital, file, rows, sessions):
        warn(f"{file}: {warning}")
    # A rota for next quarter is priced as it will stand once all its rows have begun.
    today = clock.today(settings.timezone)
    starts = {(row.source_line, row.first_date) for row in sessions if not row.is_closed and not row.is_dated}
    first = max(today, min((day for _, day in starts), default=today))
    late = {(line, day) for line, day in starts if (day - first).days > _LATEST_START_DAYS}
    for line, day in sorted(late):
        warn(f"{file}: Line {line} is not priced, as it begins on {day}, over a year after the other rows.")
    rota = from_rows(sessions, history.rooms, max([today, *(day for _, day in starts - late)]))
    if not rota.weekly:
        raise UsageError(f"{file}: it has no weekly row that lasts six weeks, so it has no pattern to price.")
    return rota
