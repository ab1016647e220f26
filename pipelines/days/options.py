"""A hospital's settings as the solver's options and as prices."""

from dataclasses import replace

from pipelines.days.record import Prices
from pipelines.settings import HospitalSettings
from solver_core import Options
from solver_core.interface import Rates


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
    return Prices(rates, settings.min_savings_per_disruption_minute, settings.currency)
