"""A copy of one hospital's history, which can be planned again in memory under any scenario."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pyarrow as pa
from duckdb import DuckDBPyConnection

from pipelines.common.console import say, warn
from pipelines.days.loading import load_days
from pipelines.days.record import DayRecord
from pipelines.days.staging import update_records
from pipelines.forecasting.forward import update_forecasts
from pipelines.pricing.booked_side import at_baseline
from pipelines.pricing.comparison import Comparison, PricedPlan
from pipelines.settings import HospitalSettings, Settings
from pipelines.solving.plan_days import plan_days
from pipelines.solving.stored_plans import rooms_of
from pipelines.store import plan_tables, planner_tables
from pipelines.store.connection import connect
from pipelines.store.plan_tables import PLAN_TABLES
from pipelines.store.sql_models import build, models
from pipelines.whatif.scenarios import Scenario
from solver_core import Room

_PLANS = """
    SELECT
        surgery_date, status, reason,
        list((new_room, shift_minutes, case_id, new_start) ORDER BY new_room, new_start, case_id)
            FILTER (NOT kept_as_booked)
    FROM day_plans JOIN planned_cases USING (surgery_date)
    WHERE surgery_date BETWEEN ? AND ? GROUP BY ALL ORDER BY surgery_date"""
_COPIED = (
    "stg_cases",
    "stg_days",
    "stg_hospitals",
    "stg_rota_days",
    "stg_usual_rooms",
    "case_forecasts",
    "cases_to_plan",
    "day_stages",
    *PLAN_TABLES,
)


@dataclass(frozen=True)
class PlannedDay:
    record: DayRecord
    """What the rooms are priced by, which has forecasts if any scenario does."""
    rooms: tuple[Room, ...]
    """Empty for a day kept as booked."""
    status: str
    is_recommended: bool

    def differs_from(self, other: "PlannedDay") -> bool:
        """Whether its rooms are staffed for other hours."""
        return (self.record.rules.shifts, self.record.day_start) != (
            other.record.rules.shifts,
            other.record.day_start,
        )


@dataclass(frozen=True)
class History:
    """A copy, so that a long comparison does not hold the folder's lock."""

    hospital: str
    tables: dict[str, pa.Table]

    @classmethod
    def read(cls, store: DuckDBPyConnection, hospital: str) -> "History":
        def copy(table: str) -> pa.Table:
            return store.sql(f"FROM {table} WHERE hospital = ?", params=[hospital]).to_arrow_table()

        return cls(hospital, {table: copy(table) for table in _COPIED})

    def planned(
        self, settings: Settings, scenario: Scenario, first: date, last: date, *, with_forecasts: bool
    ) -> list[PlannedDay]:
        """Stored plans are reused for the days on which the scenario changes nothing."""

        def under(own: HospitalSettings) -> Settings:
            return settings.model_copy(update={"hospital": {self.hospital: own}})

        own, label = scenario.settings, f"{self.hospital}: {scenario.label}"
        pricing = under(own.model_copy(update={"objective": "expected_cost"}) if with_forecasts else own)
        with connect(Path(":memory:")) as scratch:
            self._load(scratch, scenario)
            _estimate_unset(scratch, settings.of(self.hospital), own, label)
            update_forecasts(scratch, pricing)
            update_records(scratch, under(own))
            for (warning,) in scratch.execute("SELECT warning FROM rule_warnings").fetchall():
                warn(f"{self.hospital}, {scenario.label}: {warning}")
            plan_days(scratch, under(own), first, last, label=label, is_trial=True)
            plans = scratch.execute(_PLANS, [first, last]).fetchall()
            if failures := [reason for _, status, reason, _ in plans if status == "failed"]:
                warn(f"{label}: some days failed, and count as booked. One of them: {failures[0]}")
            days = priced = {day.date: day for day in load_days(scratch, self.hospital, first, last)}
            if pricing != under(own):
                update_records(scratch, pricing)
                priced = {day.date: day for day in load_days(scratch, self.hospital, first, last)}
        return [
            PlannedDay(priced[on], rooms, status, _is_recommended(days[on], rooms))
            for on, status, _, placed in plans
            for rooms in [rooms_of(days[on], placed or ())]
        ]

    def _load(self, scratch: DuckDBPyConnection, scenario: Scenario) -> None:
        scratch.execute(plan_tables.SCHEMA + planner_tables.SCHEMA)
        for name, table in self.tables.items():
            scratch.execute(f"DROP TABLE IF EXISTS {name}")
            scratch.from_arrow(table).to_table(name)
        if scenario.ignored_column:
            scratch.execute(f"UPDATE stg_cases SET {scenario.ignored_column} = NULL")


def _is_recommended(day: DayRecord, rooms: tuple[Room, ...]) -> bool:
    plan = PricedPlan(day.priced_day, day.options, rooms)
    return bool(rooms) and Comparison(at_baseline(day), plan, day.prices).is_recommended


def _estimate_unset(
    scratch: DuckDBPyConnection, current: HospitalSettings, own: HospitalSettings, label: str
) -> None:
    """The staged tables hold the current settings, so what a scenario leaves unset is estimated afresh."""
    drops_turnover = own.turnover_minutes is None and current.turnover_minutes is not None
    drops_start = bool(current.day_start.keys() - own.day_start.keys()) and "default" not in own.day_start
    if not drops_turnover and not drops_start:
        return
    scratch.execute("""
        CREATE TEMP TABLE set_hospitals AS SELECT hospital FROM stg_hospitals;
        CREATE TEMP TABLE set_weekdays AS
        SELECT hospital, unnest(range(1, 8)) AS iso_weekday, NULL::INTEGER AS start_minute FROM stg_hospitals;
    """)
    build(scratch, [one for one in models("staging") if one.name in ("stg_turnovers", "stg_day_starts")])
    scratch.execute("""
        UPDATE stg_hospitals SET turnover_minutes = (SELECT turnover_minutes FROM stg_turnovers);
        UPDATE stg_days SET day_start = surgery_date::TIMESTAMP + to_minutes(start_minute)
        FROM stg_day_starts WHERE isodow(surgery_date) = iso_weekday;
    """)
    [(turnover, usual)] = scratch.execute(
        "SELECT turnover_minutes, usual_minute FROM stg_turnovers, stg_day_starts LIMIT 1"
    ).fetchall()
    if drops_turnover:
        say(f"{label}: the turnover is then estimated from the bookings, as {turnover} minutes.")
    if drops_start:
        say(f"{label}: the start is then estimated from the bookings, as {usual // 60:02}:{usual % 60:02}.")
