"""Keeps each hospital's review of its rota in the store, and makes it again only when its inputs change."""

from collections.abc import Iterator
from datetime import date, timedelta
from statistics import fmean
from typing import TYPE_CHECKING

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common import clock
from pipelines.common.fingerprint import fingerprint
from pipelines.settings import HospitalSettings, Settings
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction
from pipelines.store.review_tables import REVIEW_TABLES, SCHEMA

if TYPE_CHECKING:
    from pipelines.analysis.next_rota.history import History

_RoomDays = list[tuple[str, int]]
"""Rooms, each with an ISO weekday."""

LEAST_WEEKS, MOST_WEEKS = 12, 52
_OWNERS_NAMED = 3
_FULLER_MINUTES = 120

# A case with actual times is history, whatever the clock says.
_WHOLE_WEEKS = f"""
    WITH latest AS (
        SELECT max(surgery_date) AS day FROM stg_cases WHERE hospital = $1 AND actual_minutes IS NOT NULL
    )
    SELECT date_trunc('week', surgery_date)::DATE AS monday
    FROM stg_calendar, latest
    WHERE hospital = $1 AND list_contains($3, lower(strftime(surgery_date, '%a')))
        AND surgery_date BETWEEN $4 AND $5
    GROUP BY monday, latest.day
    HAVING count(*) = len($3) AND (monday + 6 < $2 OR (latest.day > $2 AND max(surgery_date) <= latest.day))
    ORDER BY monday DESC LIMIT {MOST_WEEKS}"""
_IN_WEEKS = "WHERE hospital = $1 AND surgery_date BETWEEN $2 AND $3"
_INPUTS = f"""
    SELECT
        (SELECT digest FROM stored_rotas WHERE hospital = $1),
        (
            SELECT sum(hash(
                case_id, surgeon, service, room, scheduled_start, planned_minutes, status, is_urgent,
                actual_start, actual_minutes, surgeon_late_minutes, locked, allowed_rooms, equipment,
                position, anaesthetist
            ))
            FROM stg_cases {_IN_WEEKS}
        ),
        (SELECT sum(hash(case_id, new_room, new_start, shift_minutes)) FROM planned_cases {_IN_WEEKS}),
        (SELECT sum(hash(surgery_date, acceptance)) FROM day_plans {_IN_WEEKS}),
        (
            SELECT list(source_line ORDER BY source_line) FROM stored_sessions
            WHERE hospital = $1 AND NOT is_dated AND $4 BETWEEN first_date AND last_date
        )"""
# Bookings arrive over time, so the coming four weeks can show only that a room is fuller than it was.
_BOOKED_UP = f"""
    SELECT room, isodow(surgery_date) AS weekday
    FROM stg_cases
    WHERE hospital = $1 AND status = 'booked' AND NOT is_urgent
    GROUP BY ALL
    HAVING
        sum(planned_minutes) FILTER (surgery_date > $3 AND (surgery_date - $4) BETWEEN 0 AND 27) / 4
        > {_FULLER_MINUTES} + coalesce(sum(planned_minutes) FILTER (surgery_date BETWEEN $2 AND $3), 0) / $5
    ORDER BY ALL"""


def whole_weeks(
    store: DuckDBPyConnection,
    hospital: str,
    settings: HospitalSettings,
    today: date,
    first: date = date.min,
    last: date = date.max,
) -> list[date]:
    """The Mondays of the latest past weeks whose working days are all covered."""
    found = store.execute(
        _WHOLE_WEEKS, [hospital, today, sorted(set(settings.working_days)), first, last]
    ).fetchall()
    return sorted(monday for (monday,) in found)


def update_reviews(store: DuckDBPyConnection, settings: Settings) -> list[str]:
    """Returns a digest of each. The days must be evaluated first."""
    store.execute(SCHEMA)
    stored = dict(store.execute("SELECT hospital, digest FROM reviewed_rotas").fetchall())
    digests = {}
    for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_days ORDER BY 1").fetchall():
        own = settings.of(name)
        mondays = whole_weeks(store, name, own, today := clock.today(own.timezone))
        inputs, booked_up = [], []
        if len(mondays) >= LEAST_WEEKS:
            span = [name, mondays[0], mondays[-1] + timedelta(6), today]
            inputs = store.execute(_INPUTS, span).fetchall()
            booked_up = store.execute(_BOOKED_UP, [*span, len(mondays)]).fetchall()
        digests[name] = fingerprint(mondays, inputs, booked_up, own.model_dump_json(), __version__)
        if digests[name] != stored.get(name):
            rows = list(_review(store, name, own, mondays, today, booked_up))
            with transaction(store):
                _delete(store, name)
                for table in REVIEW_TABLES:
                    first = (name, digests[name]) if table == "reviewed_rotas" else (name,)
                    insert_rows(store, table, [(*first, *row) for of, row in rows if of == table])
    for name in stored.keys() - digests.keys():
        _delete(store, name)
    return list(digests.values())


def _delete(store: DuckDBPyConnection, hospital: str) -> None:
    for table in REVIEW_TABLES:
        store.execute(f"DELETE FROM {table} WHERE hospital = ?", [hospital])


def _review(
    store: DuckDBPyConnection,
    hospital: str,
    settings: HospitalSettings,
    mondays: list[date],
    today: date,
    booked_up: _RoomDays,
) -> Iterator[tuple[str, tuple]]:
    """Each row, after the name of its table."""
    limits = settings.avoidable_cost_share, settings.max_overrun_share
    weeks, notes = len(mondays), []
    if weeks >= LEAST_WEEKS:
        # The replay is slow to import, and most runs do not need it.
        from pipelines.analysis.next_rota.history import read_history

        history = read_history(store, hospital, settings, mondays, today)
        weeks, notes = len(history.weeks), history.notes
        if weeks >= LEAST_WEEKS:
            yield from _proposal(store, hospital, settings, history, booked_up)
            return
    yield "reviewed_rotas", (weeks, LEAST_WEEKS, *limits, notes, [], *[None] * 7)


def _proposal(
    store: DuckDBPyConnection,
    hospital: str,
    settings: HospitalSettings,
    history: "History",
    booked_up: _RoomDays,
) -> Iterator[tuple[str, tuple]]:
    from pipelines.analysis.next_rota import business_case, refill, rota_file, trials, words

    changes, held_back = trials.proposed_changes(history, settings.max_overrun_share, booked_up)
    rota = history.rota
    case_minutes, owners = refill.typical_case_minutes(history), refill.overflowing_owners(history)
    numbers: dict[object, int] = {}
    for number, (change, trial) in enumerate(changes, 1):
        rota, agree = rota.changed(change.old, change.new), words.who_must_agree(change, trial, history.rota)
        numbers |= dict.fromkeys(change.new, number)
        overruns = [day.added_minutes for day in trial.overruns]
        freed = max(0, trial.freed_minutes - trial.yearly(overruns))
        said = (
            change.kind,
            change.weekday,
            words.description(change, trial, history.rota),
            change.rooms,
            agree,
        )
        late = [
            day.added_minutes for day in trial.overruns if day.after.extra_rooms <= day.before.extra_rooms
        ]
        held = len(trial.days), len(overruns), len(overruns) - len(late), fmean(late) if late else None
        takers = [owner for owner in owners if owner not in agree and freed][:_OWNERS_NAMED]
        refilled = freed / 60, case_minutes and int(freed / case_minutes), takers
        yield "reviewed_changes", (number, *said, trial.yearly_savings, trial.margin, *held, *refilled)
    for row, line in rota_file.weekly_lines(rota):
        hours = row.start_minute, row.end_minute
        own = (
            row.room,
            row.weekdays[0],
            line.weeks or None,
            *hours,
            row.owner,
            line.first_date,
            numbers.get(row),
        )
        yield "reviewed_sessions", own
    daily, unplanned = business_case.daily_step(store, hospital, history, rota)
    steps = [*business_case.rota_steps(history, changes), daily]
    notes = [*history.notes, *words.left_alone(held_back, [change for change, _ in changes])]
    cautions = list(words.cautions(history, changes, unplanned, settings.currency))
    for number, step in enumerate(steps, 1):
        yield "reviewed_steps", (number, step.name, float(step.yearly_savings), step.margin)
    days = [day for week in history.later for day in week]
    together = trials.Trial.of(history.rota, rota, days, len(history.later), history.rates)
    judged = [day.date for day in days]
    limits = settings.avoidable_cost_share, settings.max_overrun_share
    trial_weeks = history.is_implied, len(history.later), min(judged, default=None), max(judged, default=None)
    results = (
        business_case.yearly_cost(history.rota, history.later, history.rates),
        float(together.margin),
        rota_file.rota_text(rota),
    )
    yield (
        "reviewed_rotas",
        (len(history.weeks), LEAST_WEEKS, *limits, notes, cautions, *trial_weeks, *results),
    )
