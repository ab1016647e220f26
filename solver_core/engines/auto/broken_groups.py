"""Finds the cases of an accepted plan that take part in a broken rule now that the day has changed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from solver_core.model.bookings import is_as_booked
from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.model.instance import Instance
from solver_core.model.jobs import Job, SurgeonList
from solver_core.model.plan import Placement
from solver_core.model.sessions import allowed_starts


def broken_groups(instance: Instance, accepted: Placement) -> list[set[str]]:
    """Sets of accepted cases, in each of which at least one must change. Some breaks may be missed."""
    return [{job.case.id for job in group} for group in _groups(instance, accepted)]


def fewest_changes(groups: list[set[str]]) -> int:
    """A lower bound: groups with no case in common each need a change of their own."""
    used: set[str] = set()
    count = 0
    for group in sorted(groups, key=len):
        if used.isdisjoint(group):
            used |= group
            count += 1
    return count


def _groups(instance: Instance, accepted: Placement) -> Iterator[list[Job]]:
    in_room = defaultdict(list)
    placed = [job for job in instance.jobs if job.case.id in accepted]
    for job in placed:
        name, start = accepted[job.case.id]
        in_room[name].append(job)
        exists = instance.day.rooms is None or name in instance.day.rooms
        on_grid = (
            not instance.options.plans_for_risk
            or start % instance.options.grid == 0
            or start in (job.case.start, job.case.pinned_start)
        )
        if not (
            exists
            and on_grid
            and job.earliest <= start <= job.latest
            and _is_open(instance, job, accepted)
            and (job.rooms is None or name in job.rooms)
        ):
            yield [job]
    for job in instance.jobs:
        if job.case.locked or job.kept:
            yield from _in_the_way(job, in_room[str(job.case.room)], accepted)
    for jobs in in_room.values():
        yield from _overlapping(jobs, accepted, with_turnover=True)
        yield from _out_of_position(jobs, accepted)
        strangers = (pair for pair in combinations(jobs, 2) if pair[0].case.surgeon != pair[1].case.surgeon)
        yield from ([first, second] for first, second in strangers if first.alone or second.alone)
    for capacity, uses in instance.resources:
        held = [(instance.jobs[use.case], use) for use in uses if instance.cases[use.case].id in accepted]
        spans = [(job, accepted[job.case.id][1] + use.offset, use.minutes) for job, use in held]
        for _, minute, _ in spans:
            using = [job for job, begins, minutes in spans if 0 <= minute - begins < minutes]
            if len(using) > capacity:
                yield using
    for own in instance.lists:
        jobs = [job for job in own.jobs if job.case.id in accepted]
        yield from _overlapping(jobs, accepted)
        if jobs and _list_is_broken(own, jobs, accepted):
            yield jobs


def _is_open(instance: Instance, job: Job, accepted: Placement) -> bool:
    """Whether its room lets it start then."""
    name, start = accepted[job.case.id]
    if instance.has_sessions:
        return any(first <= start <= last for first, last in allowed_starts(instance.day, job.case, name))
    return start >= 0 or _stands(job, accepted)


def _stands(job: Job, accepted: Placement) -> bool:
    """Whether it may clash with others that do."""
    return job.kept or (job.tolerated and is_as_booked(job.case, accepted))


def _in_the_way(fixed: Job, jobs: list[Job], accepted: Placement) -> Iterator[list[Job]]:
    """The jobs that stand where a locked or kept one must go."""
    free = fixed.earliest + fixed.case.minutes + fixed.turnover
    for job in jobs:
        overlaps = fixed.earliest - job.case.minutes - job.turnover < accepted[job.case.id][1] < free
        if overlaps and job is not fixed and not (_stands(job, accepted) and (fixed.kept or fixed.tolerated)):
            yield [job]


def _out_of_position(jobs: list[Job], accepted: Placement) -> Iterator[list[Job]]:
    for first, second in combinations(sorted(jobs, key=lambda job: accepted[job.case.id][1]), 2):
        is_later = accepted[first.case.id][1] < accepted[second.case.id][1]
        if is_later and (first.case.position == "last" or second.case.position == "first"):
            yield [first, second]


def _overlapping(jobs: list[Job], accepted: Placement, *, with_turnover: bool = False) -> Iterator[list[Job]]:
    for first, second in combinations(sorted(jobs, key=lambda job: accepted[job.case.id][1]), 2):
        free = accepted[first.case.id][1] + (first.size if with_turnover else first.busy)
        if accepted[second.case.id][1] < free and not (
            _stands(first, accepted) and _stands(second, accepted)
        ):
            yield [first, second]


def _list_is_broken(own: SurgeonList, jobs: list[Job], accepted: Placement) -> bool:
    starts = [accepted[job.case.id][1] for job in jobs]
    first, last = min(starts), max(start + job.case.minutes for start, job in zip(starts, jobs, strict=True))
    return (
        (own.max_spread is not None and last - first > own.max_spread)
        or (own.ordered and any(earlier > later for earlier, later in pairwise(starts)))
        or (own.one_room and len({accepted[job.case.id][0] for job in jobs}) > 1)
        or (own.half_day and (first < HALF_DAY_MINUTES < last or last > 2 * HALF_DAY_MINUTES))
    )
