"""Makes each booked day's task, with digests of exactly what its plan depends on."""

from collections.abc import Iterator
from dataclasses import fields, replace
from datetime import date
from operator import attrgetter

from duckdb import DuckDBPyConnection

from pipelines import __version__
from pipelines.common.fingerprint import fingerprint
from pipelines.days.bookings import BookedDay, booked_days, booking_digests
from pipelines.days.plan_inputs import LEARNT_OF_CASE, without_learning
from pipelines.days.rulebook import Rulebook
from pipelines.decisions.acceptances import acceptances_in_force, accepted_pins, accepted_plan
from pipelines.pricing.comparison import Prices
from pipelines.settings import HospitalSettings, Settings
from pipelines.solving.worker import Task
from pipelines.store.connection import literal
from solver_core import SOLVER_VERSION, Case, Day, Options, Plan
from solver_core.interface import Rates, placement_of


class TaskBuilder:
    def __init__(self, store: DuckDBPyConnection, settings: Settings) -> None:
        self._store, self._settings = store, settings
        hospitals = store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY hospital").fetchall()
        self.rulebooks = {name: Rulebook(store, name, settings.of(name)) for (name,) in hospitals}
        self._acceptances = acceptances_in_force(store)

    def tasks(self, days: str = "stg_days") -> Iterator[Task]:
        """One for each day of that table or query which has non-urgent cases."""
        return map(self._task, booked_days(self._store, days))

    def task(self, hospital: str, surgery_date: date) -> Task | None:
        """None for a day with no non-urgent case."""
        day = f"(SELECT {literal(hospital)} AS hospital, DATE '{surgery_date}' AS surgery_date)"
        return next(iter(list(self.tasks(day))), None)

    def input_digests(self) -> dict[tuple[str, date], str]:
        """For each day, a digest of all that its task is made from. It is far quicker than the tasks."""
        rules = {
            name: fingerprint(book.digest(), SOLVER_VERSION, __version__)
            for name, book in self.rulebooks.items()
        }
        return {
            (name, day): fingerprint(
                bookings,
                rules[name],
                self.rulebooks[name].nearby_rooms(day),
                self.rulebooks[name].open_rooms(day),
                self._acceptances.get((name, day)),
            )
            for name, day, bookings in booking_digests(self._store)
        }

    def _task(self, booked: BookedDay) -> Task:
        task = self._task_under(booked, may_stay=False)
        opened = self.rulebooks[booked.hospital].open_rooms(booked.surgery_date)
        if opened is None or all(booking.room in opened for booking in booked.bookings):
            return task
        fallback = replace(self._task_under(booked, may_stay=True), settings_hash=task.settings_hash)
        return task if fallback.day == task.day else replace(task, fallback=fallback)

    def _task_under(self, booked: BookedDay, *, may_stay: bool) -> Task:
        settings, rulebook = self._settings.of(booked.hospital), self.rulebooks[booked.hospital]
        day, day_start = rulebook.day(booked, may_stay=may_stay), rulebook.day_start(booked)
        real_rooms = rulebook.real_rooms(booked)
        options, prices = options_of(settings), _prices_for_choosing(settings)
        acceptance = self._acceptances.get((booked.hospital, booked.surgery_date))
        accepted = (
            None if acceptance is None else accepted_plan(self._store, booked.hospital, day_start, acceptance)
        )
        held = frozenset(booking.case_id for booking in booked.bookings if booking.is_held)
        has_rota = rulebook.open_rooms(booked.surgery_date) is not None
        # The paper's engine can neither keep a case as booked nor keep out of a room.
        if (held or (has_rota and day.rooms is not None)) and options.engine == "paper":
            options = replace(options, engine="auto")
        # The planner and the slots take the open rooms from the stored plan, so it must keep up with them.
        open_rooms = [real_rooms] if has_rota else []
        settings_hash = fingerprint(day_start.time(), _rules_of(day), options, prices, *open_rooms)
        if accepted and _is_off_grid(accepted, day, options):
            options = replace(options, grid=1)
        unpinned = None
        if accepted and (
            pins := accepted_pins(self._store, booked.hospital, booked.surgery_date, acceptance)
        ):
            unpinned, options = day, pins.options(options)
            day = pins.bind(day, day_start, real_rooms)
        return Task(
            hospital=booked.hospital,
            surgery_date=booked.surgery_date,
            day_start=day_start,
            day=day,
            real_rooms=real_rooms,
            held=held,
            unpinned_day=unpinned,
            options=options,
            prices=prices,
            accepted=accepted,
            acceptance=acceptance,
            cases_hash=fingerprint(
                [
                    (case.case_id, case.surgeon, case.minutes, str(case.start), case.room, case.is_held)
                    for case in booked.bookings
                ],
                [(case.median_minutes, case.log_sd, case.usual_rooms) for case in day.cases],
                (day.extra_turnover, day.first_case_lateness),
            ),
            settings_hash=settings_hash,
            solver_version=SOLVER_VERSION,
            forecasts={
                case.case_id: (case.median_minutes, case.log_sd or 0.0, case.history_cases or 0)
                for case in booked.bookings
                if case.median_minutes and options.plans_for_risk
            },
        )


def options_of(settings: HospitalSettings) -> Options:
    """Only the settings that the objective uses, so that changing another re-plans nothing."""
    options = Options(
        engine=settings.engine, effort=float(settings.effort), spread_weight=float(settings.spread_weight)
    )
    rate = settings.staffed_minute_cost
    if settings.objective == "staffing" and not _weighs_overtime(settings):
        return options
    options = replace(options, overtime_ratio=settings.overtime_minute_cost / rate)
    if settings.objective == "staffing":
        return options

    def weight(cost: float | None, default: float) -> float:
        return float(default if cost is None else cost / rate)

    return replace(
        options,
        objective=settings.objective,
        delay_weight=weight(settings.delay_minute_cost, options.delay_weight),
        retime_weight=weight(settings.retime_cost, options.retime_weight),
        room_change_weight=weight(settings.room_change_cost, options.room_change_weight),
        disruption_weight=weight(settings.disruption_minute_cost, options.disruption_weight),
        call_weight=weight(settings.call_cost, options.call_weight),
        break_weight=weight(settings.break_cost, options.break_weight),
        far_move_weight=weight(settings.far_move_minute_cost, options.far_move_weight),
        unusual_room_weight=weight(settings.unusual_room_cost, options.unusual_room_weight),
        late_room_weight=weight(settings.late_room_cost, options.late_room_weight),
        grid=settings.grid_minutes,
    )


def _weighs_overtime(settings: HospitalSettings) -> bool:
    return settings.rules.max_overtime is not None or settings.rules.tolerate_booked


def prices_of(settings: HospitalSettings) -> Prices:
    rates = Rates(settings.staffed_minute_cost, settings.overtime_minute_cost)
    return Prices(rates, settings.min_savings_per_disruption_minute)


def _prices_for_choosing(settings: HospitalSettings) -> Prices | None:
    """None where the solver's first plan is also the best as reported, so that rates re-plan nothing."""
    weighs_overtime = settings.objective == "staffing" and _weighs_overtime(settings)
    return prices_of(settings) if settings.min_savings_per_disruption_minute or weighs_overtime else None


def _is_off_grid(accepted: Plan, day: Day, options: Options) -> bool:
    """A plan accepted under another objective or grid must not be moved just to fit this one."""
    starts = {id_: start for id_, (_, start) in placement_of(accepted.rooms).items()}
    return options.plans_for_risk and any(
        starts[case.id] != case.start and starts[case.id] % options.grid
        for case in day.cases
        if case.id in starts
    )


_rules_of_case = attrgetter(
    *(own.name for own in fields(Case) if own.kw_only and own.name not in LEARNT_OF_CASE)
)
_UNRULED = _rules_of_case(Case("", "", 1))


def _rules_of(day: Day) -> object:
    """The day without its bookings and forecasts."""
    per_case = ((case.id, _rules_of_case(case)) for case in day.cases)
    return without_learning(replace(day, name="", cases=())), [
        (id_, rules) for id_, rules in per_case if rules != _UNRULED
    ]
