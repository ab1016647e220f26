"""The bridge from what today's rota costs in a year to what it could cost."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from statistics import stdev
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from pipelines.analysis.next_rota.candidates import DROP, LENGTHEN, SHARE, SHORTEN, Change
from pipelines.analysis.next_rota.history import History
from pipelines.analysis.next_rota.replay import PastDay
from pipelines.analysis.next_rota.trials import WEEKS_A_YEAR, Trial
from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.analysis.t_tests import margin_per_sd
from pipelines.days.requests import Place
from pipelines.days.sessions import Session
from solver_core.interface import Rates

_KINDS = {"Sessions dropped": [DROP], "Days shortened": [SHORTEN, LENGTHEN], "Rooms shared": [SHARE]}
# Each day's advice is its plan where that is recommended or accepted, and else its bookings.
_STAFFING = """
    WITH days AS (
        SELECT
            hospital, surgery_date,
            if(? AND (recommended OR (acceptance IS NOT NULL AND NOT kept_as_booked)), 'after', 'before')
                AS scenario
        FROM day_plans JOIN evaluated_plans USING (hospital, surgery_date)
        WHERE choice IS NULL AND hospital = ? AND surgery_date BETWEEN ? AND ?
    ),
    paid AS (
        SELECT hospital, surgery_date, list((room, paid_since, paid_until) ORDER BY room) AS rooms
        FROM evaluated_rooms JOIN days USING (hospital, surgery_date, scenario)
        WHERE basis = 'booked' GROUP BY ALL
    )
    SELECT
        surgery_date, rooms,
        list((case_id, new_room, new_start) ORDER BY case_id) FILTER (scenario = 'after')
    FROM days JOIN paid USING (hospital, surgery_date) JOIN planned_cases USING (hospital, surgery_date)
    GROUP BY ALL"""


class Step(NamedTuple):
    name: str
    yearly_savings: float
    margin: float | None = None


def yearly_cost(rota: Rota, weeks: Sequence[Sequence[PastDay]], rates: Rates) -> float:
    return sum(day.under(rota).cost(rates) for week in weeks for day in week) * WEEKS_A_YEAR / len(weeks)


def rota_steps(history: History, changes: Sequence[tuple[Change, Trial]]) -> Iterator[Step]:
    """The staffed time that each kind of change frees, and then the overtime that they all add."""
    for name, kinds in _KINDS.items():
        minutes = sum(trial.freed_minutes for change, trial in changes if change.kind in kinds)
        yield Step(name, history.rates.money(minutes, 0))
    added = sum(trial.yearly(day.added_minutes for day in trial.days) for _, trial in changes)
    yield Step("Overtime and urgent cover added", -history.rates.money(0, added))


def daily_step(store: DuckDBPyConnection, hospital: str, history: History, rota: Rota) -> tuple[Step, int]:
    """From the proposed rota to staffing that follows each day's advice. It is optional, so never a loss.

    With it comes the number of judged days that have no plan, and so add nothing.
    """
    days = {day.date: day for week in history.later for day in week}

    def costs(*, as_advised: bool) -> dict[date, float]:
        span = min(days, default=None), max(days, default=None)
        rows = store.execute(_STAFFING, [as_advised, hospital, *span]).fetchall()
        return {on: _cost(history, rota, days[on], *staffing) for on, *staffing in rows if on in days}

    advised = costs(as_advised=True)
    starts = [{on: days[on].under(rota).cost(history.rates) for on in advised}]
    # A hospital with no rota may staff only its booked rooms already, and then only the moves save anything.
    starts += [costs(as_advised=False)] if history.is_implied else []
    # A session that is new in the rota was not there to be booked, so its emptiness is no saving.
    starts.append({on: days[on].cost_as_staffed(rota, history.rates) for on in advised})
    start = min(starts, key=lambda own: sum(own.values()))
    weekly = [
        sum(start[day.date] - advised[day.date] for day in week if day.date in advised)
        for week in history.later
    ]
    savings, margin = WEEKS_A_YEAR * sum(weekly) / len(weekly), stdev(weekly) * margin_per_sd(len(weekly))
    unplanned = sum(
        bool(day.record and day.record.needs_plan) for on, day in days.items() if on not in advised
    )
    return Step("Daily rescheduling", max(0, savings), WEEKS_A_YEAR * margin * (savings > 0)), unplanned


def _cost(
    history: History, rota: Rota, day: PastDay, rooms: list[tuple], places: list[tuple] | None
) -> float:
    """With only those paid hours, and the rota's in the rooms that no change may touch."""
    paid = defaultdict[str, tuple[Session, ...]](tuple)
    for room, starts, ends in rooms:
        paid[room] += tuple(map(Session, starts, ends))
    kept = {room: own for room, own in day.sessions(rota).items() if room in history.protected}
    moved = {id_: Place(*place) for id_, *place in places or () if id_ in day.booked}
    placement = {**day.booked, **(day.record.placement(moved) if day.record else {})}
    return day.outcome({room: own for room, own in (paid | kept).items() if own}, placement).cost(
        history.rates
    )
