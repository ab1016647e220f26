"""A day as the warehouse has it. The planner never opens the store, whose lock a backfill may hold."""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from pipelines.common.errors import OrschedError
from pipelines.common.folder import DataFolder
from pipelines.days.bookings import MINUTE
from pipelines.days.plan_inputs import PlanInputs, published_inputs
from pipelines.days.requests import Pins, Place
from pipelines.decisions.acceptances import PIN_COLUMNS
from pipelines.decisions.reserved_slots import is_hold
from pipelines.pricing.comparison import Comparison, PricedPlan, Prices, price_booked
from pipelines.pricing.proposals import Proposal, proposals_of
from pipelines.reports.rows import Row, fetch
from pipelines.solving.stored_plans import ALL_PLACED, published_choices
from pipelines.store.connection import open_warehouse
from pipelines.wording.formatting import clock
from solver_core import Case, Day, Room
from solver_core.interface import Conflicting, Placement, Rates, staff

Places = Mapping[str, Place]
DEFAULT_GRID = 5
_DERIVED_ID = re.compile(r"\d{8}-(\d\d)(\d\d)-[0-9a-f]{8}\S*")
_OF_DAY = "hospital = $hospital AND surgery_date = $day"
_DETAILS = "case_id, coalesce(procedure_description, procedure), service, is_urgent, status != 'booked'"
_ENTRIES = "case_id, new_room, new_start, current_room, current_start"
_PLANS_REMEMBERED = 64


class NoSuchDayError(OrschedError):
    """The results have no cases to plan for that hospital and date."""


class NotPlannedError(OrschedError):
    """The day has cases, but this release has not planned it yet."""


class Details(NamedTuple):
    """What the manager sees of a case, and the solver does not."""

    procedure: str | None = None
    service: str | None = None
    is_urgent: bool = False
    is_cancelled: bool = False


class Entry(NamedTuple):
    """A move of the accepted plan, for the booking office to enter."""

    case_id: str
    wanted: Place
    current: Place
    """Where the latest bookings have the case."""

    @property
    def is_entered(self) -> bool:
        return self.current == self.wanted


@dataclass(frozen=True, eq=False)
class PublishedDay:
    hospital: str
    inputs: PlanInputs
    facts: Row
    """Its rows of `daily_efficiency` and `hospitals`, and its acceptance in force."""
    choices: Mapping[int, Placement]
    schedule: Places
    accepted: Places
    pins: Pins
    submissions: tuple[str | None, ...]
    """The ids behind its acceptances, oldest first."""
    conflict: tuple[Conflicting, ...] = ()
    """Why it has no plan, if it has none."""
    details: Mapping[str, Details] = field(default_factory=lambda: defaultdict(Details))
    entries: Sequence[Entry] = ()

    @property
    def date(self) -> date:
        return self.inputs.day_start.date()

    @property
    def grid(self) -> int:
        options = self.inputs.options
        return options.grid if options.plans_for_risk and options.grid > 1 else DEFAULT_GRID

    @cached_property
    def cases(self) -> dict[str, Case]:
        return {case.id: case for case in self.inputs.day.cases}

    @cached_property
    def lists(self) -> dict[str, list[Case]]:
        return self.inputs.day.lists()

    @cached_property
    def cancelled(self) -> set[str]:
        """Those that keep their slots, as they do on a past day that was never accepted."""
        return {id_ for id_ in self.cases if self.details[id_].is_cancelled}

    @cached_property
    def booked(self) -> Places:
        return self.places({id_: (case.room or "", case.start or 0) for id_, case in self.cases.items()})

    @cached_property
    def booked_figures(self) -> PricedPlan:
        return price_booked(self.inputs.day, self.inputs.options)

    def figures(self, places: Places, pins: Pins | None = None) -> PricedPlan:
        """Pins change a price only where they let a room stay as booked past its shift."""
        return self._remembered(frozenset(places.items()), bool(pins and pins.tolerates_booked))

    @cached_property
    def _remembered(self) -> Callable[[frozenset[tuple[str, Place]], bool], PricedPlan]:
        """Every edit shows the same choices again, and each takes a simulation to price."""

        @lru_cache(maxsize=_PLANS_REMEMBERED)
        def figures(places: frozenset[tuple[str, Place]], tolerates: bool) -> PricedPlan:
            day, options = self.inputs.day, self.inputs.options
            staffed = replace(day, tolerate_booked=day.tolerate_booked or tolerates)
            return PricedPlan(day, options, staff(staffed, options, self.placement(dict(places))))

        return figures

    def proposals(self, plan: PricedPlan) -> list[Proposal]:
        return _proposals(self, plan.rooms)

    def compared(self, plan: PricedPlan) -> Comparison:
        rates = Rates(self.facts.staffed_minute_cost, self.facts.overtime_minute_cost)
        return Comparison(
            self.booked_figures, plan, Prices(rates, self.facts.min_savings_per_disruption_minute)
        )

    def savings(self, plan: PricedPlan) -> float:
        return self.compared(plan).headline_savings

    def pinned_day(self, pins: Pins) -> Day:
        return pins.bind(self.inputs.day, self.inputs.day_start, self.inputs.real_rooms)

    def in_real_rooms(self, day: Day) -> Day:
        return day if day.rooms is not None else replace(day, rooms=self.inputs.rooms)

    def minute(self, moment: datetime) -> int:
        return (moment - self.inputs.day_start) // MINUTE

    def moment(self, minute: int) -> datetime:
        return self.inputs.day_start + minute * MINUTE

    def clock(self, minute: int) -> str:
        return clock(self.moment(minute), self.date)

    def where(self, place: Place) -> str:
        return f"{clock(place.start, self.date)} in {place.room}"

    def label(self, case_id: str) -> str:
        """An id that orsched made up means nothing to the manager, but it holds the booked time."""
        if is_hold(case_id):
            return "the held slot"
        derived = _DERIVED_ID.fullmatch(case_id)
        return f"the case booked for {derived[1]}:{derived[2]}" if derived else f"case {case_id}"

    def title(self, case_id: str) -> str:
        label = self.label(case_id)
        return label[0].upper() + label[1:]

    def name(self, case_id: str) -> str:
        return f"{self.label(case_id)} ({self.cases[case_id].surgeon})"

    def about(self, *case_ids: str) -> str:
        """The cases' services and procedures, as far as they are stored."""
        details = [self.details[id_] for id_ in case_ids]
        services = dict.fromkeys(own.service for own in details if own.service)
        procedures = dict.fromkeys(own.procedure for own in details if own.procedure)
        return ": ".join(filter(None, [", ".join(services), "; ".join(procedures)]))

    def placement(self, places: Places) -> Placement:
        return {id_: (room, self.minute(start)) for id_, (room, start) in places.items()}

    def places(self, placement: Placement) -> dict[str, Place]:
        return {id_: Place(room, self.moment(start)) for id_, (room, start) in placement.items()}


@lru_cache(maxsize=_PLANS_REMEMBERED)
def _proposals(day: PublishedDay, rooms: tuple[Room, ...]) -> list[Proposal]:
    return proposals_of(day.compared(PricedPlan(day.inputs.day, day.inputs.options, rooms)))


def published_day(folder: DataFolder, hospital: str, day: date) -> PublishedDay:
    return _read(folder, hospital, day, version(folder))


def version(folder: DataFolder) -> tuple[int, int]:
    """Changes with each publication."""
    file = folder.warehouse.stat()
    return file.st_ino, file.st_mtime_ns


@lru_cache(maxsize=32)
def _read(folder: DataFolder, hospital: str, day: date, _version: object) -> PublishedDay:
    key = {"hospital": hospital, "day": day}
    with open_warehouse(folder) as warehouse:

        def rows(columns: str, table: str, rest: str = "") -> list[tuple]:
            return warehouse.execute(f"SELECT {columns} FROM {table} WHERE {_OF_DAY} {rest}", key).fetchall()

        def places(columns: str, table: str, rest: str = "") -> Places:
            return {id_: Place(*place) for id_, *place in rows(f"case_id, {columns}", table, rest)}

        if not rows("1", "day_provenance"):
            raise NoSuchDayError(f"{hospital} has no cases to plan on {day}.")
        if (inputs := published_inputs(warehouse, hospital, day)) is None:
            raise NotPlannedError
        facts = _facts(warehouse, key)
        pins = rows(PIN_COLUMNS, "accepted_pins", f"AND acceptance = {facts.acceptance or 0}")
        [(conflict,)] = rows("coalesce(conflict, '[]')", "internal.plan_inputs")
        return PublishedDay(
            hospital,
            inputs,
            facts,
            published_choices(warehouse, hospital, inputs),
            places("new_room, new_start", ALL_PLACED),
            places("room, start", "accepted_plans", "AND is_in_force"),
            Pins.from_rows(pins).bearing_on(inputs.day),
            tuple(id_ for (id_,) in rows("submission", "internal.acceptances", "ORDER BY acceptance")),
            tuple(map(Conflicting._make, json.loads(conflict))),
            defaultdict(Details, {id_: Details(*own) for id_, *own in rows(_DETAILS, "cases")}),
            [Entry(id_, Place(*at[:2]), Place(*at[2:])) for id_, *at in rows(_ENTRIES, "accepted_moves")],
        )


def _facts(warehouse: DuckDBPyConnection, key: dict[str, object]) -> Row:
    query = f"""
        SELECT
            daily_efficiency.*, hospitals.* EXCLUDE (hospital), is_current, previous_day, next_day,
            accepted.acceptance, accepted_at, accepted_by,
            (SELECT banked_savings FROM savings_ledger WHERE {_OF_DAY}) AS banked_savings,
            (SELECT choice FROM frontier WHERE {_OF_DAY} AND is_chosen) AS chosen,
            (SELECT list(case_id ORDER BY case_id) FROM plan_changes WHERE {_OF_DAY} AND change = 'revised')
                AS revised,
            (SELECT count(*) FROM rejected_rows WHERE {_OF_DAY}) AS rejected_rows,
            $hospital IN (SELECT hospital FROM assumptions WHERE topic = 'surgeon') AS has_unnamed_surgeons
        FROM daily_efficiency
        JOIN hospitals USING (hospital)
        JOIN (
            SELECT
                hospital, surgery_date, is_current,
                lag(surgery_date) OVER days AS previous_day, lead(surgery_date) OVER days AS next_day
            FROM day_provenance WINDOW days AS (PARTITION BY hospital ORDER BY surgery_date)
        ) USING (hospital, surgery_date)
        LEFT JOIN (FROM accepted_plans WHERE is_in_force) AS accepted USING (hospital, surgery_date)
        WHERE {_OF_DAY} LIMIT 1"""
    [facts] = fetch(warehouse, query, key)
    return facts
