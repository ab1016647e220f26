"""How many rooms of a pool are staffed, and until when (the paper's Eqs. 4 to 6, on half-open intervals)."""

from itertools import pairwise

from ortools.sat.python.cp_model import IntervalVar, IntVar, LinearExpr

from solver_core.exact.pools import Pool
from solver_core.exact.timing import Expression, Timing
from solver_core.model.jobs import Job

Candidates = list[tuple[Job, IntVar]]
"""The jobs that a pool may hold, each with the literal that says it does."""


class Staffing:
    """One pool's rooms. `taken` counts those that overlong lists have to themselves."""

    def __init__(self, timing: Timing, pool: Pool, members: Candidates, taken: Expression) -> None:
        self.timing, self._model, self._instance = timing, timing.model, timing.instance
        model, instance, size = self._model, self._instance, len(pool.names)
        self.pool, self.members = pool, members
        candidates = self.candidates = [
            (job, chosen) for job, chosen in members if not (job.kept or job.alone)
        ]
        self.short = model.new_int_var(0, size if instance.short < instance.long else 0, "")
        self.long = model.new_int_var(0, size, "")
        self.open = model.new_int_var(0, size, "")
        model.add(self.open == self.short + self.long)
        model.add(self.open + taken <= size)
        self.staffed: Expression = instance.short * self.short + instance.long * self.long
        self.overtime: Expression = 0
        self.counts_as_long = True
        self.closes: list[Expression] = []
        """When each room closes, where counts of shifts do not say."""
        if instance.has_sessions:
            # `rules/sessions.py` gives the room its hours and its cost.
            self._add_turns()
            return
        if size == 1:
            self._add_one_room()
        else:
            self._add_many_rooms()
        if pool.names[0] not in instance.kept and pool.names[0] not in instance.tolerated:
            work = sum((job.size) * chosen for job, chosen in candidates)
            spared = max((job.turnover for job, _ in candidates), default=0)
            model.add(work <= self.staffed + self.overtime + spared * self.open)

    def edge(self, position: str) -> IntVar:
        """A minute that no start in the room precedes, for "first", or follows, for "last"."""
        jobs, model = self._instance.jobs, self._model
        edge = model.new_int_var(min(job.earliest for job in jobs), max(job.latest for job in jobs), "")
        for job, chosen in self.members:
            start = self.timing.start[job.case.id]
            model.add(edge <= start if position == "first" else edge >= start).only_enforce_if(chosen)
        return edge

    def _intervals(self) -> list[tuple[Job, IntervalVar]]:
        new, start = self._model.new_optional_fixed_size_interval_var, self.timing.start
        return [(job, new(start[job.case.id], job.size, chosen, "")) for job, chosen in self.candidates]

    def _add_one_room(self) -> None:
        model, instance, name = self._model, self._instance, self.pool.names[0]
        kept_end = instance.kept_end(name) if name in instance.kept else None
        most_overtime = max(
            instance.max_overtime, (kept_end or 0) - instance.long, instance.tolerated_overtime(name)
        )
        if instance.has_uncapped_rooms:
            most_overtime = instance.horizon + instance.long
        self.overtime = model.new_int_var(0, most_overtime, "")
        model.add(self.overtime <= most_overtime * self.open)
        close = self.staffed + self.overtime
        self.closes = [close]
        if kept_end is not None:
            model.add(self.open == 1)
            model.add(close >= kept_end)
            if instance.least_shift(name) > instance.short:
                model.add(self.long == 1)
                self.counts_as_long = False
        for job, chosen in self.candidates:
            model.add(chosen <= self.open)
            model.add(self.timing.end(job) <= close).only_enforce_if(chosen)
        self._add_turns()

    def _add_turns(self) -> None:
        """One room holds one case at a time."""
        model, instance, name = self._model, self._instance, self.pool.names[0]
        blocks = [
            model.new_fixed_size_interval_var(b.start, b.free - b.start, "")
            for b in instance.kept_blocks(name)
        ]
        if name in instance.tolerated:
            self.timing.add_no_overlap(self._intervals(), blocks)
        else:
            model.add_no_overlap([interval for _, interval in self._intervals()] + blocks)

    def _add_many_rooms(self) -> None:
        """A closed room is modelled as one that is busy for the rest of the day."""
        model, instance, size = self._model, self._instance, len(self.pool.names)
        turnover = max((job.turnover for job in instance.shared), default=0)
        horizon = instance.long + instance.max_overtime + turnover
        intervals = [interval for _, interval in self._intervals()]
        demands: list[Expression] = [1] * len(intervals)
        for job, chosen in self.candidates:
            if job.tolerated:
                model.add(self.timing.end(job) <= instance.long + instance.max_overtime).only_enforce_if(
                    chosen
                )
        if not instance.max_overtime:
            if instance.short < instance.long:
                length = instance.long - instance.short
                intervals.append(model.new_fixed_size_interval_var(instance.short + turnover, length, ""))
                demands.append(self.short)
            model.add_cumulative(intervals, demands, self.open)
            return
        is_open, is_long, overtimes = [], [], []
        for _ in range(size):
            opened, long = model.new_bool_var(""), model.new_bool_var("")
            overtime, free_until = (
                model.new_int_var(0, instance.max_overtime, ""),
                model.new_int_var(0, horizon, ""),
            )
            close = instance.short * opened + (instance.long - instance.short) * long + overtime
            model.add(long <= opened)
            model.add(overtime <= instance.max_overtime * opened)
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
