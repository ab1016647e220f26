"""Quick proofs that a day, or a part of it, has no plan."""

import math
from collections.abc import Iterator
from dataclasses import replace

from solver_core.cpsat.model import DayModel
from solver_core.model.budget import Deadline
from solver_core.model.day import Day
from solver_core.rules.pools import make_pools, model_size
from solver_core.rules.problem import Problem

_WORK = 0.1
_LARGEST_MODEL = 4_000
_FEW_ROOMS = 4


def refuted(problem: Problem, deadline: Deadline) -> bool:
    """True if the day is proved to have no plan; False says nothing."""
    if problem.plainly_impossible():
        return True
    pools = make_pools(problem, len(problem.jobs))
    if model_size(problem, pools) > _LARGEST_MODEL:
        return False
    return DayModel(problem, pools).minimise(0, _WORK * problem.options.effort, deadline) == math.inf


def refuted_part(problem: Problem, deadline: Deadline) -> Day | None:
    """A few surgeons' lists that have no plan even with the day to themselves, if some are found."""
    for surgeons in _parts(problem):
        part = replace(
            problem.day, cases=tuple(case for case in problem.day.cases if case.surgeon in surgeons)
        )
        if refuted(Problem(part, problem.options), deadline):
            return part
    return None


def _parts(problem: Problem) -> Iterator[set[str]]:
    """Each surgeon with little freedom, then each group of surgeons who compete for a few rooms."""
    groups: list[tuple[set[str], set[str]]] = []
    for own in problem.lists:
        surgeons = {own.jobs[0].case.surgeon}
        if len(own.jobs) > 1 and any(job.earliest > 0 or job.latest < problem.short / 2 for job in own.jobs):
            yield surgeons
        rooms = {name for job in own.jobs if job.rooms and len(job.rooms) <= _FEW_ROOMS for name in job.rooms}
        if rooms:
            linked = [group for group in groups if group[1] & rooms]
            groups = [group for group in groups if not group[1] & rooms]
            groups.append((surgeons.union(*(g[0] for g in linked)), rooms.union(*(g[1] for g in linked))))
    yield from (surgeons for surgeons, _ in groups)
