"""Decides whether each column's dates are day-first or month-first, or refuses to."""

from collections.abc import Mapping

import numpy as np

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.findings import Note
from pipelines.intake.read.cells import Cells
from pipelines.intake.values.column import Array, Column
from pipelines.intake.values.dates import weekdays_in
from pipelines.intake.values.stamps import Stamps
from pipelines.settings.extract import DateOrder

Readings = dict[DateOrder, Array]

_ORDERS: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
_BEFORE_SURGERY = ("booked_at", "cancelled_at")
_ADVICE = 'Set date_order = "day-first" or "month-first" for the hospital'
# A swapped day and month moves a date by 27 days or more.
_NEAR = np.timedelta64(7, "D")


def read_days(
    cells: Cells, stamps: Mapping[str, Stamps], setting: DateOrder | None
) -> tuple[dict[str, Array], list[Note]]:
    """Each column's days. Raises UnreadableFile where neither the file nor the setting decides."""
    days, notes, _ = read_days_and_order(cells, stamps, setting)
    return days, notes


def read_days_and_order(
    cells: Cells, stamps: Mapping[str, Stamps], setting: DateOrder | None
) -> tuple[dict[str, Array], list[Note], DateOrder | None]:
    """As `read_days`, with the order if the columns that needed one agree, as the setting binds them all."""
    days: dict[str, Array] = {}
    orders: dict[str, DateOrder] = {}
    undecided: dict[str, Readings] = {}
    notes = []
    for name, column in stamps.items():
        readings = {order: column.days(order) for order in _ORDERS}
        if setting == "year-first":
            days[name] = column.days(setting)
        elif np.array_equal(readings["day-first"], readings["month-first"], equal_nan=True):
            days[name] = readings["day-first"]
        elif order := _from_own_values(cells, name, readings, setting):
            days[name], orders[name] = readings[order], order
        elif order := _from_weekdays(cells[name], readings):
            days[name], orders[name] = readings[order], order
            notes.append(("date_order", f"Read {cells.label(name)} as {order}, from its weekdays."))
        else:
            undecided[name] = readings
    while undecided:
        name, order = _from_neighbours(cells, undecided, days, set(orders.values()))
        days[name], orders[name] = undecided.pop(name)[order], order
        notes.append(("date_order", f"Read {cells.label(name)} as {order}, from the dates beside it."))
    for name in days if setting is None else ():
        _refuse_if_year_first(cells, name, days[name], stamps[name])
    found = set(orders.values())
    return days, notes, found.pop() if len(found) == 1 else None


def _from_own_values(
    cells: Cells, name: str, readings: Readings, setting: DateOrder | None
) -> DateOrder | None:
    is_date = {order: ~np.isnat(days) for order, days in readings.items()}
    only = {one: np.flatnonzero(is_date[one] & ~is_date[other]) for one, other in (_ORDERS, _ORDERS[::-1])}
    rare, usual = sorted(_ORDERS, key=lambda order: len(only[order]))

    def example(order: DateOrder) -> str:
        return f"{cells.place(only[order][0])} has {cells.quote(name, only[order][0])}"

    if setting:
        if setting == rare and len(only[usual]) > max(len(only[rare]), 1):
            raise UnreadableFile(f'date_order is "{setting}", but {example(usual)}, and others are like it')
        return setting
    # A few dates the other way round are slips, and their rows are rejected.
    if len(only[rare]) > max(1, len(only[usual]) / 20) or len(only[rare]) > len(only[usual]) / 3:
        raise UnreadableFile(f"the dates are in mixed order: {example(usual)}, {example(rare)}. {_ADVICE}")
    return usual if len(only[usual]) else None


def _from_weekdays(column: Column, readings: Readings) -> DateOrder | None:
    """Where the dates name their weekdays, and only one order agrees with them all."""
    rows = np.flatnonzero(column.matches(r"^\pL{2}|\d,? \(?\pL{3}") & ~np.isnat(readings["day-first"]))[:1000]
    named = {row: days for row in rows if (days := weekdays_in(column.text(row)))}
    agreeing = [
        order
        for order, days in readings.items()
        if all(days[row].item() and days[row].item().weekday() in named[row] for row in named)
    ]
    return agreeing[0] if len(agreeing) == 1 else None


def _from_neighbours(
    cells: Cells, undecided: Mapping[str, Readings], days: Mapping[str, Array], orders: set[DateOrder]
) -> tuple[str, DateOrder]:
    """Decides one column: by nearby dates in another, by the other columns' order, or by booking first."""
    for name, readings in undecided.items():
        same_day = [other for column, other in days.items() if column not in _BEFORE_SURGERY]
        votes = {
            order: sum((abs(readings[order] - other) < _NEAR).sum() for other in same_day)
            for order in _ORDERS
        }
        if name not in _BEFORE_SURGERY and len(set(votes.values())) > 1:
            return name, max(_ORDERS, key=votes.__getitem__)
    for name, readings in undecided.items():
        possible = [order for order in _ORDERS if _is_in_sequence(name, readings[order], days)]
        if len(orders) == 1 and (orders <= set(possible) or not possible):
            return name, next(iter(orders))
        if len(possible) == 1 and orders != set(_ORDERS) - set(possible):
            return name, possible[0]
    name, readings = next(iter(undecided.items()))
    if len(orders) == 1:
        return name, next(iter(orders))
    first, second = readings.values()
    row = int(np.argmax((first != second) & ~np.isnat(first)))
    raise UnreadableFile(
        f"the dates are ambiguous: {cells.quote(name, row)} on {cells.place(row)} "
        f"may be {first[row]} or {second[row]}. {_ADVICE}"
    )


def _is_in_sequence(name: str, own: Array, days: Mapping[str, Array]) -> bool:
    """Whether no case would be booked or cancelled long after its surgery."""
    is_before = name in _BEFORE_SURGERY
    others = (other for column, other in days.items() if (column in _BEFORE_SURGERY) != is_before)
    return not any(((own - other if is_before else other - own) > _NEAR).any() for other in others)


def _refuse_if_year_first(cells: Cells, name: str, days: Array, stamps: Stamps) -> None:
    """Read day-first, 26-03-02 and 26-03-03 are a year apart."""
    is_read = ~np.isnat(days)
    if name in _BEFORE_SURGERY or not is_read.any() or np.ptp(days[is_read]) < np.timedelta64(360, "D"):
        return
    other = stamps.days("year-first")[is_read]
    if not np.isnat(other).any() and 2 * np.ptp(other) < np.ptp(days[is_read]):
        row = int(np.argmax(is_read))
        raise UnreadableFile(
            f"the dates are ambiguous: {cells.quote(name, row)} on {cells.place(row)} may begin with "
            f'its year. Set date_order = "year-first", "day-first" or "month-first" for the hospital'
        )
