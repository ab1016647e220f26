"""Builds the search's arrays from an instance."""

from collections.abc import Iterable

import numpy as np

from solver_core.kernels import NEVER
from solver_core.model.instance import Instance
from solver_core.model.naming import fresh_names, known_rooms
from solver_core.model.plan import Placement
from solver_core.search.rules import eligibility, lists, position, resources, tolerance, windows
from solver_core.search.state import CASE, NO_ROOM, SURGEON
from solver_core.search.terms import asks


class InstanceArrays:
    """What every run on one instance starts from. Rooms are numbered as in `names`."""

    def __init__(self, instance: Instance, targets: Placement | None, more_rooms: Iterable[str]) -> None:
        self.instance, day = instance, instance.day
        self.names = known_rooms(day)
        if day.has_spare_rooms:
            self.names = list(dict.fromkeys([*self.names, *more_rooms]))
            self.names += fresh_names(self.names, len(instance.cases))
        self.number = {name: number for number, name in enumerate(self.names)}
        cases = self.cases = np.zeros(len(instance.cases), CASE)
        surgeons = self.surgeons = np.zeros(len(instance.lists), SURGEON)
        cases["minutes"], cases["surgeon"] = instance.minutes, instance.surgeon
        cases["size"] = cases["load"] = [job.size for job in instance.jobs]
        cases["turnover"] = [job.turnover for job in instance.jobs]
        is_real, rank = instance.options.plans_for_risk, {case.id: at for at, case in enumerate(day.cases)}
        cases["real_turnover"] = [
            day.real_turnover_after(j.case) if is_real else j.turnover for j in instance.jobs
        ]
        cases["rank"] = [rank[case.id] for case in instance.cases]
        cases["overlap"] = [day.overlap_of(case.surgeon) for case in instance.cases]
        cases["busy"] = [0 if job.kept else job.busy for job in instance.jobs]
        surgeons["first"], surgeons["stop"] = instance.first_case[:-1], instance.first_case[1:]
        surgeons["opens"] = instance.opens
        own_rooms = (None if case.start is None else case.room for case in instance.cases)
        cases["own_room"] = [self.number.get(room or "", NO_ROOM) for room in own_rooms]
        self._set_targets(targets)
        self._set_overlong()
        for rule in (windows, position, asks):
            rule.fill(instance, cases)
        lists.fill(instance, surgeons)
        tolerance.fill(instance, cases, self.number)
        self.unusual = asks.unusual_rooms(instance, self.names)
        self.admits = eligibility.table(instance, self.names)
        self.resources, self.uses = resources.tables(instance, cases)

    def _set_targets(self, targets: Placement | None) -> None:
        """Without a placement to stay close to, the targets are the bookings."""
        places = [
            (case.room, case.start) if targets is None else targets.get(case.id, (None, None))
            for case in self.instance.cases
        ]
        self.cases["has_target"] = [start is not None for _, start in places]
        self.cases["target"] = [start or 0 for _, start in places]
        self.cases["home"] = [self.number.get(room or "", NO_ROOM) for room, _ in places]
        spreads = [own.booked_spread if targets is None else None for own in self.instance.lists]
        self.surgeons["booked_spread"] = [NEVER if spread is None else spread for spread in spreads]

    def _set_overlong(self) -> None:
        instance, cases = self.instance, self.cases
        is_exempt = instance.has_uncapped_rooms
        cases["uncapped"] = [job.kept or job.alone or (job.overlong and is_exempt) for job in instance.jobs]
        cases["load"][cases["uncapped"] > 0] = 0
        number = {case.id: number for number, case in enumerate(instance.cases)}
        for name, jobs in instance.kept.items():
            # Kept cases may overlap, so each holds its room only until the next one starts.
            ends = {block.start: block.free for block in instance.kept_blocks(name)}
            free = 0
            for job, following in zip(jobs, [*(job.earliest for job in jobs[1:]), NEVER], strict=True):
                free = ends.get(job.earliest, free)
                until = min(free, following)
                case = cases[number[job.case.id]]
                case["size"] = until - job.earliest
                case["load"] = max(0, min(until, instance.long) - max(0, job.earliest))
