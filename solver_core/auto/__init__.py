"""The default engine for the base model: for now, first fit of whole lists."""

from solver_core.day import Day
from solver_core.options import Options
from solver_core.outcome import Outcome
from solver_core.plan import Room, Slot


def lower_bound(day: Day) -> int:
    """The cheapest mix of shifts that has the minutes."""
    short, long, turnover = min(day.shifts), max(day.shifts), day.turnover
    need = sum(case.minutes + turnover for case in day.cases)
    return min(
        longs * long + max(0, -(-(need - longs * (long + turnover)) // (short + turnover))) * short
        for longs in range(len(day.cases) + 1)
    )


def solve_base(day: Day, options: Options) -> Outcome:
    """A valid plan and a proved bound."""
    short, long, turnover = min(day.shifts), max(day.shifts), day.turnover
    slots: list[list[Slot]] = []
    free: list[int] = []
    for own in sorted(day.lists().values(), key=lambda own: -sum(case.minutes for case in own)):
        ready, left = 0, sum(case.minutes for case in own)
        for case in own:
            room = next((r for r, at in enumerate(free) if max(at, ready) + left <= long), len(free))
            if room == len(free):
                slots.append([])
                free.append(0)
            start = max(free[room], ready)
            slots[room].append(Slot(case.id, start))
            ready, left = start + case.minutes, left - case.minutes
            free[room] = ready + turnover
    rooms = [
        Room("", short if at - turnover <= short else long, tuple(own))
        for at, own in zip(free, slots, strict=True)
    ]
    return Outcome(tuple(rooms), lower_bound(day))


def dearer_plans(
    day: Day, options: Options, cheapest: tuple[Room, ...], ceiling: int
) -> list[tuple[Room, ...]]:
    """Less disruptive plans at higher costs."""
    return []


def warm_up() -> None:
    """Nothing is compiled yet."""
