"""A day of the base model that is no harder than the day with its rules, for a bound and a first guess."""

from dataclasses import replace

from solver_core import auto
from solver_core.model.budget import Deadline
from solver_core.model.day import Case, Day
from solver_core.model.naming import name_rooms
from solver_core.model.plan import Placement, Room, Slot, placement_of
from solver_core.overlong import own_room
from solver_core.rules.mixes import Mixes
from solver_core.rules.problem import Problem, least_room_time


def bound_by_base_model(problem: Problem, mixes: Mixes) -> Placement:
    """Tightens the mixes, and returns the cheapest placement found without the rules."""
    options = replace(problem.options, cost_only=True)
    day = _relaxed_day(problem, 0)
    if not day.cases:
        return _placement(problem, ())
    outcome = auto.solve_base(day, options)
    mixes.least_staffed = int(outcome.lower_bound)
    if problem.max_overtime:
        mixes.least_stretched = auto.lower_bound(_relaxed_day(problem, problem.max_overtime))
    return _placement(problem, outcome.rooms or ())


def calmest_without_rules(problem: Problem, deadline: Deadline) -> Placement:
    """The base model's own answer, least disruption included."""
    day = _relaxed_day(problem, 0)
    options = replace(problem.options, time_limit=max(deadline.seconds_left(), 1e-3))
    return _placement(problem, auto.solve_base(day, options).rooms or () if day.cases else ())


def _relaxed_day(problem: Problem, stretch: int) -> Day:
    """Lists that keep to one room become one case, as do kept cases. Shifts are longer by `stretch`."""
    close = problem.long + stretch
    cases = []
    for own in problem.lists:
        first = own.jobs[0].case
        if own.one_room and not own.alone:
            minutes = min(close, least_room_time(own.jobs, ordered=False))
            cases.append(Case(first.id, first.surgeon, minutes, first.start, first.room))
    plain = {job.case.id for own in problem.lists if not (own.one_room or own.kept) for job in own.jobs}
    # Closing up a room's lists can make another surgeon's cases clash, so beside merged lists they may.
    may_clash = bool(cases)
    cases += [
        Case(c.id, f"{c.surgeon}\0{c.id}" if may_clash else c.surgeon, c.minutes, c.start, c.room)
        for c in problem.day.cases
        if c.id in plain
    ]
    for name, jobs in problem.kept.items():
        for block, job in zip(problem.kept_blocks(name), jobs, strict=False):
            if (minutes := min(block.end, close) - max(block.start, 0)) > 0:
                cases.append(
                    Case(job.case.id, f"{job.case.surgeon}\0{job.case.id}", minutes, block.start, name)
                )
    shifts = sorted({problem.short + stretch, close})
    turnover = min((job.turnover for job in problem.shared), default=0)
    return Day(problem.day.name, tuple(shifts), tuple(cases), turnover)


def _placement(problem: Problem, relaxed: tuple[Room, ...]) -> Placement:
    """The real cases where the relaxed ones stand, in rooms named as well as can be."""
    jobs = {job.case.id: job for job in problem.jobs}
    merged = {own.jobs[0].case.id: own.jobs for own in problem.lists if own.one_room}
    rooms = [own_room(problem.day, [job.case for job in own.jobs], problem.options) for own in problem.alone]
    for room in relaxed:
        slots = []
        for slot in room.cases:
            start = slot.start
            for job in merged.get(slot.id, [jobs[slot.id]]):
                slots.append(Slot(job.case.id, start))
                start += job.case.minutes + job.turnover
        rooms.append(Room("", room.shift, tuple(slots)))
    bookings = tuple(Case(c.id, c.surgeon, c.minutes, c.start, c.room) for c in problem.day.cases)
    named = name_rooms(problem.day, rooms) or name_rooms(Day("", problem.day.shifts, bookings), rooms)
    kept = {job.case.id: (name, job.earliest) for name, own in problem.kept.items() for job in own}
    return placement_of(named or ()) | kept
