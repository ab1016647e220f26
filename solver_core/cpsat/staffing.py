"""How many rooms of a pool are staffed, and until when (the paper's Eqs. 4 to 6, on half-open intervals)."""

from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from solver_core.cpsat.timing import Expression, Timing
from solver_core.rules.pools import Pool
from solver_core.rules.problem import Job

Candidates = list[tuple[Job, IntVar]]
"""The jobs that a pool may hold, each with the literal that says it does."""


class Staffing:
    """One pool's rooms. `taken` counts those that overlong lists have to themselves."""

    def __init__(self, timing: Timing, pool: Pool, candidates: Candidates, taken: Expression) -> None:
        self._timing, self._model, self._problem = timing, timing.model, timing.problem
        model, problem, size = self._model, self._problem, len(pool.names)
        self.pool, self.candidates = pool, candidates
        self.short = model.new_int_var(0, size if problem.short < problem.long else 0, "")
        self.long = model.new_int_var(0, size, "")
        self.open = model.new_int_var(0, size, "")
        model.add(self.open == self.short + self.long)
        model.add(self.open + taken <= size)
        self.staffed = problem.short * self.short + problem.long * self.long
        self.overtime: Expression = 0
        self.counts_as_long = True
        self.closes: list[Expression] = []
        """When each room closes, where counts of shifts do not say."""
        if size == 1:
            self._add_one_room()
        else:
            self._add_many_rooms()
        if pool.names[0] not in problem.kept:
            work = sum((job.case.minutes + job.turnover) * chosen for job, chosen in candidates)
            spared = max((job.turnover for job, _ in candidates), default=0)
            model.add(work <= self.staffed + self.overtime + spared * self.open)

    def _intervals(self) -> list[IntervalVar]:
        return [
            self._model.new_optional_fixed_size_interval_var(
                self._timing.start[job.case.id], job.case.minutes + job.turnover, chosen, ""
            )
            for job, chosen in self.candidates
        ]

    def _add_one_room(self) -> None:
        model, problem, name = self._model, self._problem, self.pool.names[0]
        kept_end = problem.kept_end(name) if name in problem.kept else None
        most_overtime = max(problem.max_overtime, (kept_end or 0) - problem.long)
        self.overtime = model.new_int_var(0, most_overtime, "")
        model.add(self.overtime <= most_overtime * self.open)
        close = self.staffed + self.overtime
        self.closes = [close]
        if kept_end is not None:
            model.add(self.open == 1)
            model.add(close >= kept_end)
            if problem.least_shift(name) > problem.short:
                model.add(self.long == 1)
                self.counts_as_long = False
        for job, chosen in self.candidates:
            model.add(chosen <= self.open)
            model.add(self._timing.end(job) <= close).only_enforce_if(chosen)
        blocks = [
            model.new_fixed_size_interval_var(b.start, b.free - b.start, "")
            for b in problem.kept_blocks(name)
        ]
        model.add_no_overlap(self._intervals() + blocks)

    def _add_many_rooms(self) -> None:
        """A closed room is modelled as one that is busy for the rest of the day."""
        model, problem, size = self._model, self._problem, len(self.pool.names)
        turnover = max((job.turnover for job in problem.shared), default=0)
        horizon = problem.long + problem.max_overtime + turnover
        intervals = self._intervals()
        demands: list[Expression] = [1] * len(intervals)
        if not problem.max_overtime:
            if problem.short < problem.long:
                length = problem.long - problem.short
                intervals.append(model.new_fixed_size_interval_var(problem.short + turnover, length, ""))
                demands.append(self.short)
            model.add_cumulative(intervals, demands, self.open)
            return
        is_open, is_long, overtimes = [], [], []
        for _ in range(size):
            opened, long = model.new_bool_var(""), model.new_bool_var("")
            overtime, free_until = (
                model.new_int_var(0, problem.max_overtime, ""),
                model.new_int_var(0, horizon, ""),
            )
            close = problem.short * opened + (problem.long - problem.short) * long + overtime
            model.add(long <= opened)
            model.add(overtime <= problem.max_overtime * opened)
            model.add(free_until == close + turnover * opened)
            intervals.append(model.new_fixed_size_interval_var(free_until, horizon, ""))
            demands.append(1)
            is_open.append(opened)
            is_long.append(long)
            overtimes.append(overtime)
            self.closes.append(close)
        for flags in (is_open, is_long):
            for earlier, later in pairwise(flags):
                model.add(earlier >= later)
        for earlier_close, later_close in pairwise(self.closes):
            model.add(earlier_close >= later_close)
        model.add(self.open == sum(is_open))
        model.add(self.long == sum(is_long))
        self.overtime = LinearExpr.sum(overtimes)
        model.add_cumulative(intervals, demands, size)
