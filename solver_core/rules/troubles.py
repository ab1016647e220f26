"""Finds the cases of an accepted plan that take part in a broken rule now that the day has changed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.model.plan import Placement
from solver_core.rules.problem import Job, Problem, SurgeonList


def broken_groups(problem: Problem, accepted: Placement) -> list[set[str]]:
    """Sets of accepted cases, in each of which at least one must change. Some breaks may be missed."""
    return [{job.case.id for job in group} for group in _groups(problem, accepted)]


def fewest_changes(groups: list[set[str]]) -> int:
    """A lower bound: groups with no case in common each need a change of their own."""
    used: set[str] = set()
    count = 0
    for group in sorted(groups, key=len):
        if used.isdisjoint(group):
            used |= group
            count += 1
    return count


def _groups(problem: Problem, accepted: Placement) -> Iterator[list[Job]]:
    in_room, holding = defaultdict(list), defaultdict(list)
    placed = [job for job in problem.jobs if job.case.id in accepted]
    for job in placed:
        name, start = accepted[job.case.id]
        in_room[name].append(job)
        for equipment in set(job.case.equipment):
            holding[equipment].append(job)
        exists = problem.day.rooms is None or name in problem.day.rooms
        if not (exists and job.earliest <= start <= job.latest and (job.rooms is None or name in job.rooms)):
            yield [job]
    for job in problem.jobs:
        if job.case.locked or job.kept:
            yield from _in_the_way(job, in_room[str(job.case.room)], accepted)
    for jobs in in_room.values():
        yield from _overlapping(jobs, accepted, with_turnover=True)
        strangers = (pair for pair in combinations(jobs, 2) if pair[0].case.surgeon != pair[1].case.surgeon)
        yield from ([first, second] for first, second in strangers if first.alone or second.alone)
    for equipment, jobs in sorted(holding.items()):
        for minute in (accepted[job.case.id][1] for job in jobs):
            using = [job for job in jobs if 0 <= minute - accepted[job.case.id][1] < job.case.minutes]
            if len(using) > problem.day.equipment[equipment]:
                yield using
    for own in problem.lists:
        jobs = [job for job in own.jobs if job.case.id in accepted]
        yield from _overlapping(jobs, accepted)
        if jobs and _list_is_broken(own, jobs, accepted):
            yield jobs


def _in_the_way(fixed: Job, jobs: list[Job], accepted: Placement) -> Iterator[list[Job]]:
    """The jobs that stand where a locked or kept one must go."""
    free = fixed.earliest + fixed.case.minutes + fixed.turnover
    for job in jobs:
        overlaps = fixed.earliest - job.case.minutes - job.turnover < accepted[job.case.id][1] < free
        if overlaps and job is not fixed and not (job.kept and fixed.kept):
            yield [job]


def _overlapping(jobs: list[Job], accepted: Placement, *, with_turnover: bool = False) -> Iterator[list[Job]]:
    for first, second in combinations(sorted(jobs, key=lambda job: accepted[job.case.id][1]), 2):
        free = accepted[first.case.id][1] + first.case.minutes + with_turnover * first.turnover
        if accepted[second.case.id][1] < free and not (first.kept and second.kept):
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
