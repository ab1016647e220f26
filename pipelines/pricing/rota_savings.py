"""Splits what a day can save against its rota, so that moving cases is credited only with its own part."""

from collections.abc import Sequence
from typing import NamedTuple

from pipelines.days.sessions import Sessions, hours_of, urgent_rooms
from pipelines.pricing.comparison import Comparison
from solver_core import Case
from solver_core.interface import Interval


class RotaSavings(NamedTuple):
    rota_minutes: int
    empty_sessions: float
    shorter_shifts: float
    moves: float


def rota_savings(comparison: Comparison, urgent: Sequence[Case], rota: Sessions) -> RotaSavings:
    """From the whole rota to the booked day's paid time, and from that to the plan's.

    `urgent` has the cases that the plan leaves out. They keep their sessions in use, and whole.
    """
    before, rates = comparison.before, comparison.prices.rates

    def cost(room: str, paid: Sequence[Interval]) -> float:
        return rates.money(_minutes(paid), before.headline.evaluation.overtime_with(room, paid))

    empty = shorter = 0.0
    for room in sorted(rota.keys() - urgent_rooms(rota)):
        hours = hours_of(rota[room])
        spans = [(c.start or 0, (c.start or 0) + c.minutes) for c in urgent if c.room == room]
        needed = _overlapping(hours, spans)
        in_use = _overlapping(hours, [*before.paid.get(room, ()), *spans])
        # A room whose work all lies outside its sessions has none to drop: it is staffed at the wrong hours.
        if in_use or room not in before.paid:
            empty += max(0, cost(room, hours) - cost(room, in_use))
        if in_use and not needed:
            shorter += max(0, cost(room, in_use) - cost(room, before.paid[room]))
    minutes = sum(_minutes(hours_of(own)) for own in rota.values())
    return RotaSavings(minutes, round(empty, 2), round(shorter, 2), comparison.headline_savings)


def _overlapping(hours: Sequence[Interval], spans: Sequence[Interval]) -> list[Interval]:
    return [(since, until) for since, until in hours if any(a < until and since < b for a, b in spans)]


def _minutes(hours: Sequence[Interval]) -> int:
    return sum(until - since for since, until in hours)
