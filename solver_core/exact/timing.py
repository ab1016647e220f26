"""The model's start times, each within its window and on the grid."""

from collections.abc import Iterable

from ortools.sat.python.cp_model import CpModel, Domain, IntervalVar, IntVar, LinearExpr

from solver_core.model.instance import Instance
from solver_core.model.jobs import Job, SurgeonList

Expression = LinearExpr | int


class Timing:
    def __init__(self, model: CpModel, instance: Instance) -> None:
        self.model, self.instance = model, instance
        self.start = {job.case.id: self._new_start(job) for job in instance.jobs}
        self.stays = {job.case.id: self._new_stay(job) for job in instance.jobs if job.tolerated}
        """For each tolerated case, the literal that says that it stands as booked."""

    def _new_stay(self, job: Job) -> IntVar:
        stays, start = self.model.new_bool_var(""), self.start[job.case.id]
        self.model.add(start == (job.case.start or 0)).only_enforce_if(stays)
        self.model.add(start >= self.instance.opens).only_enforce_if(~stays)
        return stays

    def add_no_overlap(
        self, intervals: list[tuple[Job, IntervalVar]], others: Iterable[IntervalVar] = ()
    ) -> None:
        """Cases that stay take one unit each of a capacity that holds them all. Any other takes all of it."""
        all_intervals = [*(interval for _, interval in intervals), *others]
        capacity = sum(job.tolerated for job, _ in intervals)
        if capacity < 2:
            self.model.add_no_overlap(all_intervals)
            return
        demands = [capacity - (capacity - 1) * self.stays.get(job.case.id, 0) for job, _ in intervals]
        self.model.add_cumulative(
            all_intervals, demands + [capacity] * (len(all_intervals) - len(demands)), capacity
        )

    def _new_start(self, job: Job) -> IntVar:
        options = self.instance.options
        if not options.plans_for_risk or job.earliest == job.latest:
            return self.model.new_int_var(job.earliest, job.latest, "")
        marks = range(job.earliest + -job.earliest % options.grid, job.latest + 1, options.grid)
        booked = [
            start for start in [job.case.start] if start is not None and job.earliest <= start <= job.latest
        ]
        return self.model.new_int_var_from_domain(Domain.from_values([*marks, *booked]), "")

    def interval(self, job: Job, minutes: int, offset: int = 0) -> IntervalVar:
        return self.model.new_fixed_size_interval_var(self.start[job.case.id] + offset, minutes, "")

    def end(self, job: Job) -> Expression:
        return self.start[job.case.id] + job.case.minutes

    def distance(self, job: Job, minute: int) -> Expression:
        """At least how far the job's start lies from the minute, and exactly that once minimised."""
        start = self.start[job.case.id]
        distance = self.model.new_int_var(0, max(minute - job.earliest, job.latest - minute), "")
        self.model.add(distance >= start - minute)
        self.model.add(distance >= minute - start)
        return distance

    def span(self, own: SurgeonList) -> tuple[Expression, Expression]:
        """Minutes between which the whole list lies."""
        opens = min(job.earliest for job in own.jobs)
        closes = max(job.latest + job.case.minutes for job in own.jobs)
        first, last = (self.model.new_int_var(opens, closes, "") for _ in range(2))
        for job in own.jobs:
            self.model.add(first <= self.start[job.case.id])
            self.model.add(last >= self.end(job))
        if not own.kept:
            self.model.add(last - first >= own.least_spread)
        return first, last
