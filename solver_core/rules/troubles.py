"""Finds the cases of an accepted plan that take part in a broken rule now that the day has changed."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from solver_core.day import HALF_DAY_MINUTES
from solver_core.rules.problem import Job, Problem, SurgeonList
from solver_core.shifts import Placement


def troubled_cases(problem: Problem, accepted: Placement) -> set[str]:
    """Where a repair should start. It may miss some, as a repair goes on to the other cases."""
    in_room, holding = defaultdict(list), defaultdict(list)
    troubled: list[Job] = []
    for job in problem.jobs:
        if job.case.id in accepted:
            name, start = accepted[job.case.id]
            in_room[name].append(job)
            for equipment in job.case.equipment:
                holding[equipment].append(job)
            exists = problem.day.rooms is None or name in problem.day.rooms
            if not (
                exists and job.earliest <= start <= job.latest and (job.rooms is None or name in job.rooms)
            ):
                troubled.append(job)
    for jobs in in_room.values():
        troubled += _overlapping(jobs, accepted, with_turnover=True)
    for equipment, jobs in holding.items():
        if len(clashing := set(map(_id, _overlapping(jobs, accepted)))) > problem.day.equipment[equipment]:
            troubled += [job for job in jobs if job.case.id in clashing]
    for own in problem.lists:
        if jobs := [job for job in own.jobs if job.case.id in accepted]:
            troubled += jobs if _list_is_broken(own, jobs, accepted) else _overlapping(jobs, accepted)
    return set(map(_id, troubled))


def _id(job: Job) -> str:
    return job.case.id


def _overlapping(jobs: list[Job], accepted: Placement, *, with_turnover: bool = False) -> Iterator[Job]:
    for first, second in combinations(sorted(jobs, key=lambda job: accepted[job.case.id][1]), 2):
        free = accepted[first.case.id][1] + first.case.minutes + with_turnover * first.turnover
        if accepted[second.case.id][1] < free and not (first.kept and second.kept):
            yield from (first, second)


def _list_is_broken(own: SurgeonList, jobs: list[Job], accepted: Placement) -> bool:
    starts = [accepted[job.case.id][1] for job in jobs]
    first, last = min(starts), max(start + job.case.minutes for start, job in zip(starts, jobs, strict=True))
    return (
        (own.max_spread is not None and last - first > own.max_spread)
        or (own.ordered and any(earlier > later for earlier, later in pairwise(starts)))
        or (own.one_room and len({accepted[job.case.id][0] for job in jobs}) > 1)
        or (own.half_day and (first < HALF_DAY_MINUTES < last or last > 2 * HALF_DAY_MINUTES))
    )
