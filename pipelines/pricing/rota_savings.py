"""Splits what a day can save against its rota, so that moving cases is credited only with its own part."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pipelines.pricing.comparison import Comparison, PricedPlan, booked_places
from solver_core import Case, Day, Options
from solver_core.interface import Evaluation, Placement

Hours = Sequence[tuple[int, int]]
"""A room's sessions in order, in minutes from the day's start."""


class RotaSavings(NamedTuple):
    rota_minutes: int
    empty_sessions: float
    shorter_shifts: float
    moves: float


def rota_savings(comparison: Comparison, urgent: Sequence[Case], rota: Mapping[str, Hours]) -> RotaSavings:
    """`urgent` has the cases that the plan leaves out. They keep their sessions and shifts in use."""
    before, rates = comparison.before, comparison.prices.rates
    others = Day("", before.day.shifts, tuple(urgent))
    runs = [before.headline.evaluation, Evaluation(others, Options(), booked_places(others), "booked")]
    placements = [before.placement, booked_places(others)]
    work = _spans([*before.day.cases, *urgent], {**placements[0], **placements[1]})

    def cost(room: str, hours: Hours) -> float:
        own = (run for run, placed in zip(runs, placements, strict=True) if _has_room(placed, room))
        return rates.money(_minutes(hours), sum(_overtime(run, room, hours) for run in own))

    def least_cost(figures: PricedPlan) -> float:
        """Each room on its shift, or on the sessions that its cases are in where those cost less."""
        run, spans, total = figures.headline.evaluation, _spans(figures.day.cases, figures.placement), 0.0
        for own in figures.rooms:
            ways = filter(None, ([(0, own.shift)], _in_use(rota.get(own.room, ()), spans[own.room])))
            total += min(round(rates.money(_minutes(way), _overtime(run, own.room, way)), 2) for way in ways)
        return total

    empty = shorter = 0.0
    for room, hours in rota.items():
        used = _in_use(hours, work.get(room, ()))
        kept = cost(room, used) if used else 0
        # A room whose work all lies outside its sessions has none to drop: it is staffed at the wrong hours.
        empty += max(0, cost(room, hours) - kept) if used or room not in work else 0
        shifts = (shift for shift in before.day.shifts if shift < _minutes(used))
        shorter += max([0, *(kept - cost(room, [(0, shift)]) for shift in shifts)])
    moves = least_cost(before) - least_cost(comparison.plan)
    return RotaSavings(sum(map(_minutes, rota.values())), *(round(own, 2) for own in (empty, shorter, moves)))


def _has_room(placement: Placement, room: str) -> bool:
    return any(own == room for own, _ in placement.values())


def _spans(cases: Sequence[Case], placement: Placement) -> dict[str, list[tuple[int, int]]]:
    spans: dict[str, list[tuple[int, int]]] = {}
    for case in cases:
        room, start = placement[case.id]
        spans.setdefault(room, []).append((start, start + case.minutes))
    return spans


def _in_use(hours: Hours, spans: Hours) -> Hours:
    return [(since, until) for since, until in hours if any(a < until and since < b for a, b in spans)]


def _minutes(hours: Hours) -> int:
    return sum(until - since for since, until in hours)


def _overtime(run: Evaluation, room: str, hours: Hours) -> float:
    """The evaluator's overtime past the last session, with the case minutes before and between sessions."""
    breaks = ((until, since) for (_, until), (since, _) in pairwise([(0, 0), *hours]) if until < since)
    worked = sum(run.minutes_within(room, end) - run.minutes_within(room, start) for start, end in breaks)
    return run.overtime(room, hours[-1][1]) + worked
