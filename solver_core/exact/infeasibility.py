"""Quick proofs that a day, or a part of it, has no plan."""

from collections.abc import Iterator
from dataclasses import replace

from solver_core.exact.improvement import any_plan
from solver_core.model.budget import Budget
from solver_core.model.day import Day
from solver_core.model.instance import Instance

_WORK = 0.1
_FEW_ROOMS = 4


def proved_infeasible(instance: Instance, budget: Budget) -> bool:
    """True if the day is proved to have no plan; False says nothing."""
    return any_plan(instance, budget, _WORK)[1]


def infeasible_part(instance: Instance, budget: Budget) -> Day | None:
    """A few surgeons' lists that have no plan even with the day to themselves, if some are found."""
    for surgeons in _parts(instance):
        part = replace(
            instance.day, cases=tuple(case for case in instance.day.cases if case.surgeon in surgeons)
        )
        if proved_infeasible(Instance(part, instance.options), budget):
            return part
    return None


def _parts(instance: Instance) -> Iterator[set[str]]:
    """Each surgeon with little freedom, then each group of surgeons who compete for a few rooms."""
    groups: list[tuple[set[str], set[str]]] = []
    for own in instance.lists:
        surgeons = {own.jobs[0].case.surgeon}
        if len(own.jobs) > 1 and any(job.earliest > 0 or job.latest < instance.short / 2 for job in own.jobs):
            yield surgeons
        rooms = {name for job in own.jobs if job.rooms and len(job.rooms) <= _FEW_ROOMS for name in job.rooms}
        if rooms:
            linked = [group for group in groups if group[1] & rooms]
            groups = [group for group in groups if not group[1] & rooms]
            groups.append((surgeons.union(*(g[0] for g in linked)), rooms.union(*(g[1] for g in linked))))
    yield from (surgeons for surgeons, _ in groups)
