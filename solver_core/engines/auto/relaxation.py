"""A day of the base model that is no harder than the day with its rules, for a bound and a first guess."""

import math
from dataclasses import replace

from solver_core.bounds.counting import CountingBound
from solver_core.construction.fitting import Fitter
from solver_core.construction.min_staffing import min_staffing
from solver_core.construction.overlong import own_room
from solver_core.model.budget import Budget
from solver_core.model.day import Case, Day
from solver_core.model.instance import Instance
from solver_core.model.jobs import Job, SurgeonList, least_room_time
from solver_core.model.naming import known_rooms, name_rooms
from solver_core.model.plan import Placement, Room, Slot, placement_of
from solver_core.model.sessions import stretches


def tighten(bound: CountingBound, instance: Instance, budget: Budget) -> Placement:
    """Gives the bound what the base model proves, and returns the cheapest placement without the rules."""
    day = relaxed_day(instance)
    if not day.cases:
        return with_real_cases(instance, ())
    fitter = Fitter(Instance(day), budget)
    rooms = min_staffing(fitter).rooms(fitter.instance)
    bound.open = fitter.open
    if instance.max_overtime:
        bound.least_stretched = Fitter(
            Instance(relaxed_day(instance, instance.max_overtime)), budget
        ).lower_bound()
    return with_real_cases(instance, rooms)


def too_few_minutes(instance: Instance, budget: Budget) -> bool:
    """True if the rooms that exist are proved to have too little time for the day."""
    if instance.plainly_infeasible():
        return True
    if instance.has_sessions:
        return _overfills_sessions(instance)
    if instance.has_uncapped_rooms or (instance.day.rooms is None and instance.max_long_rooms is None):
        return False
    bound = CountingBound(instance)
    if instance.options.engine == "auto" and bound.lower_bound() < math.inf:
        tighten(bound, instance, budget)
    return bound.lower_bound() == math.inf


def _overfills_sessions(instance: Instance) -> bool:
    """Counts only the cases that cannot stay as booked outside the stretches, or on top of one another."""
    day, turnover = instance.day, max(job.turnover for job in instance.jobs)
    hours = {
        room: [(start, end + instance.max_overtime) for start, end in stretches(day.sessions_of(room))]
        for room in known_rooms(day)
    }

    def needs_hours(job: Job) -> bool:
        room, start = job.case.room, job.case.start
        if room is None or start is None or room not in (job.rooms or ()) or start < job.earliest:
            return True
        is_inside = any(since <= start <= until - job.case.minutes for since, until in hours[room])
        return is_inside and not (job.tolerated or job.kept)

    work = sum(job.size for job in instance.jobs if needs_hours(job))
    return work > sum(until - since + turnover for spans in hours.values() for since, until in spans)


def relaxed_day(instance: Instance, stretch: int = 0, *, overlaps: bool = True) -> Day:
    """Lists that keep to one room become one case, as do kept cases. Shifts are longer by `stretch`.

    Cases that may stand on `tolerate_booked` are left out. Without `overlaps`, they are not and no surgeon
    may overlap, so the day gives good guesses but no bound.
    """
    close = instance.long + stretch
    cases = []
    for own in instance.lists:
        first = own.jobs[0].case
        if _is_merged(own) and not own.alone:
            minutes = min(close, least_room_time(own.jobs, ordered=False))
            cases.append(Case(first.id, first.surgeon, minutes, first.start, first.room))
    jobs = [job for own in instance.lists if not (_is_merged(own) or own.kept) for job in own.jobs]
    plain = {job.case.id for job in jobs if not (job.overlong or (overlaps and job.tolerated))}
    # Closing up a room's lists can make another surgeon's cases clash, so beside merged lists they may.
    beside_merged = bool(cases)
    for case in instance.day.cases:
        if case.id in plain:
            may_clash = beside_merged or (overlaps and instance.day.overlap_of(case.surgeon))
            surgeon = f"{case.surgeon}\0{case.id}" if may_clash else case.surgeon
            cases.append(Case(case.id, surgeon, case.minutes, case.start, case.room))
    for name, jobs in instance.kept.items():
        for block, job in zip(instance.kept_blocks(name), jobs, strict=False):
            if (minutes := min(block.end, close) - max(block.start, 0)) > 0:
                cases.append(
                    Case(job.case.id, f"{job.case.surgeon}\0{job.case.id}", minutes, block.start, name)
                )
    shifts = sorted({instance.short + stretch, close})
    turnover = min((job.turnover for job in instance.shared), default=0)
    return Day(instance.day.name, tuple(shifts), tuple(cases), turnover)


def with_real_cases(instance: Instance, relaxed: tuple[Room, ...]) -> Placement:
    """The real cases where the relaxed ones stand, in rooms named as well as can be."""
    day, jobs = instance.day, {job.case.id: job for job in instance.jobs}
    merged = {own.jobs[0].case.id: own.jobs for own in instance.lists if _is_merged(own)}
    rooms = [own_room(day, [job.case for job in own.jobs], instance.options) for own in instance.alone]
    for room in relaxed:
        slots = []
        for slot in room.cases:
            start = slot.start
            for job in merged.get(slot.id, [jobs[slot.id]]):
                slots.append(Slot(job.case.id, start))
                start += job.size
        rooms.append(replace(room, cases=tuple(slots)))
    bookings = tuple(Case(c.id, c.surgeon, c.minutes, c.start, c.room) for c in day.cases)
    named = name_rooms(day, rooms) or name_rooms(Day("", day.shifts, bookings), rooms)
    left_out = {case.id: (str(case.room), case.start or 0) for case in day.cases if day.tolerate_booked}
    kept = {job.case.id: (name, job.earliest) for name, own in instance.kept.items() for job in own}
    return left_out | placement_of(named or ()) | kept


def _is_merged(own: SurgeonList) -> bool:
    return own.one_room and not own.has_tolerated
