"""The model's start times, with the constraints of surgeons and equipment (the paper's Eqs. 2, 3 and 7)."""

from fractions import Fraction
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, IntervalVar, LinearExpr

from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.rules.problem import Job, Problem, SurgeonList

Expression = LinearExpr | int


class Timing:
    def __init__(self, model: CpModel, problem: Problem) -> None:
        self.model, self.problem = model, problem
        self.weight = Fraction(problem.options.spread_weight).limit_denominator(1000)
        self.start = {job.case.id: model.new_int_var(job.earliest, job.latest, "") for job in problem.jobs}
        for own in problem.lists:
            self._add_list(own)
        for name, copies in problem.day.equipment.items():
            users = [self.interval(job) for job in problem.jobs if name in job.case.equipment]
            if len(users) > copies:
                model.add_cumulative(users, [1] * len(users), copies)

    def interval(self, job: Job, turnover: int = 0) -> IntervalVar:
        return self.model.new_fixed_size_interval_var(
            self.start[job.case.id], job.case.minutes + turnover, ""
        )

    def end(self, job: Job) -> Expression:
        return self.start[job.case.id] + job.case.minutes

    def distance(self, job: Job, minute: int) -> Expression:
        """At least how far the job's start lies from the minute, and exactly that once minimised."""
        start = self.start[job.case.id]
        distance = self.model.new_int_var(0, max(minute - job.earliest, job.latest - minute), "")
        self.model.add(distance >= start - minute)
        self.model.add(distance >= minute - start)
        return distance

    def disruption(self) -> Expression:
        """The disruption, times the denominator of `weight` to make it whole."""
        problem, weight = self.problem, self.weight
        moved = [self.distance(job, job.case.start) for job in problem.jobs if job.case.start is not None]
        added = []
        for own in problem.lists:
            if len(own.jobs) > 1 and own.booked_spread is not None:
                first, last = self._span(own)
                added.append(
                    self.model.new_int_var(0, max(0, *(j.latest + j.case.minutes for j in own.jobs)), "")
                )
                self.model.add(added[-1] >= last - first - own.booked_spread)
        return weight.denominator * LinearExpr.sum(moved) + weight.numerator * LinearExpr.sum(added)

    def _span(self, own: SurgeonList) -> tuple[Expression, Expression]:
        """Minutes between which the whole list lies."""
        opens = min(job.earliest for job in own.jobs)
        closes = max(job.latest + job.case.minutes for job in own.jobs)
        first, last = (self.model.new_int_var(opens, closes, "") for _ in range(2))
        for job in own.jobs:
            self.model.add(first <= self.start[job.case.id])
            self.model.add(last >= self.end(job))
        if not own.kept:
            self.model.add(last - first >= own.minutes)
        return first, last

    def _add_list(self, own: SurgeonList) -> None:
        model = self.model
        if not own.kept and len(own.jobs) > 1:
            model.add_no_overlap([self.interval(job, job.turnover * own.one_room) for job in own.jobs])
            for earlier, later in pairwise(own.jobs if own.ordered else ()):
                model.add(self.end(earlier) <= self.start[later.case.id])
        if own.max_spread is not None:
            first, last = self._span(own)
            model.add(last - first <= own.max_spread)
        if own.half_day:
            opens = HALF_DAY_MINUTES * model.new_bool_var("")
            for job in own.jobs:
                model.add(self.start[job.case.id] >= opens)
                model.add(self.end(job) <= opens + HALF_DAY_MINUTES)
