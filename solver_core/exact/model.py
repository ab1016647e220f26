"""A whole day as a CP-SAT model, on which several objectives can be minimised in turn."""

import math
from collections.abc import Sequence
from itertools import pairwise

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from solver_core.exact.pools import Pool, share_out
from solver_core.exact.rules import lists, overtime, position, resources, sessions
from solver_core.exact.staffing import Staffing
from solver_core.exact.timing import Expression, Timing
from solver_core.model.budget import Budget
from solver_core.model.instance import Instance
from solver_core.model.jobs import Job


class DayModel:
    """The instance must not be plainly infeasible. `units` is the cost (Eq. 1) less the fixed part."""

    def __init__(self, instance: Instance, pools: Sequence[Pool]) -> None:
        self.instance, self.pools = instance, pools
        self.model = model = cp_model.CpModel()
        self.timing = Timing(model, instance)
        lists.add(self.timing)
        resources.add(self.timing)
        self.chosen: dict[str, dict[int, IntVar]] = {}
        """For each case, the literal of each pool that it may use."""
        self._solution: cp_model.CpSolver | None = None
        for own in instance.lists:
            for together in [own.jobs] if own.one_room else [[job] for job in own.jobs]:
                self._add_choice(together)
        self.staffing = [self._add_staffing(index) for index in range(len(pools))]
        for pool in self.staffing:
            position.add(pool)
            (sessions if instance.has_sessions else overtime).add(pool)
        for first, second in pairwise(self.staffing):
            if first.pool.family == second.pool.family:
                model.add(first.closes[0] >= second.closes[0])
        if instance.max_long_rooms is not None:
            model.add(
                sum(pool.long for pool in self.staffing if pool.counts_as_long) <= instance.max_long_rooms
            )
        if len(pools) > 1 and not (instance.has_uncapped_rooms or instance.has_sessions):
            self._add_total_capacity()
        self.units = LinearExpr.sum(
            [
                instance.staffed_units * pool.staffed + instance.overtime_units * pool.overtime
                for pool in self.staffing
            ]
        )

    @property
    def solved(self) -> bool:
        return self._solution is not None

    def minimise(self, objective: Expression, work: float, budget: Budget) -> float:
        """A proved bound on the objective, which must not be negative; infinite if no plan exists.

        `work` is in CP-SAT's deterministic seconds. Later calls start from the best plan found, and
        keep this objective at its value there.
        """
        solver = cp_model.CpSolver()
        solver.parameters.num_workers = 1
        solver.parameters.max_deterministic_time = work
        solver.parameters.max_time_in_seconds = budget.seconds_left()
        solver.parameters.catch_sigint_signal = False
        self.model.minimize(objective)
        status = solver.solve(self.model)
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"day {self.instance.day.name}: invalid CP-SAT model: {self.model.validate()}")
        if status == cp_model.INFEASIBLE:
            return math.inf
        if status != cp_model.UNKNOWN:
            self._solution = solver
            self.model.add(objective <= solver.value(objective))
            self.model.clear_hints()
            values = list(solver.response_proto.solution)
            self.model.proto.solution_hint.vars.extend(range(len(values)))
            self.model.proto.solution_hint.values.extend(values)
        if status == cp_model.OPTIMAL:
            return solver.value(objective)
        bound = solver.best_objective_bound
        return max(0, math.floor(bound + 1e-6)) if math.isfinite(bound) else 0

    def value(self, expression: Expression) -> int:
        assert self._solution is not None
        return self._solution.value(expression)

    def placement(self) -> dict[str, tuple[str, int]]:
        """Each case's room and start in the best plan found."""
        instance = self.instance
        members: list[list[tuple[Job, int]]] = [[] for _ in self.pools]
        for job in instance.jobs:
            number = next(index for index, chosen in self.chosen[job.case.id].items() if self.value(chosen))
            members[number].append((job, self.value(self.timing.start[job.case.id])))
        placement: dict[str, tuple[str, int]] = {}
        for pool, held in zip(self.staffing, members, strict=True):
            names = pool.pool.names
            if len(names) == 1:
                placement |= {job.case.id: (names[0], start) for job, start in held}
                continue
            alone = list(dict.fromkeys(job.case.surgeon for job, _ in held if job.alone))
            placement |= {
                j.case.id: (names[-1 - alone.index(j.case.surgeon)], at) for j, at in held if j.alone
            }
            shifts = [instance.long] * self.value(pool.long) + [instance.short] * self.value(pool.short)
            closes = dict(zip(names, [self.value(close) for close in pool.closes] or shifts, strict=False))
            placement |= share_out([(job, start) for job, start in held if not job.alone], closes)
        return placement

    def _add_choice(self, together: list[Job]) -> None:
        admitting = [index for index, pool in enumerate(self.pools) if all(map(pool.admits, together))]
        chosen = {index: self.model.new_bool_var("") for index in admitting}
        self.model.add_exactly_one(chosen.values())
        self.chosen |= {job.case.id: chosen for job in together}
        for job in together:
            if job.tolerated:
                booked = [chosen[index] for index in admitting if self.pools[index].names[0] == job.case.room]
                self.model.add(self.timing.stays[job.case.id] <= sum(booked))

    def _add_staffing(self, index: int) -> Staffing:
        members = [
            (job, self.chosen[job.case.id][index])
            for job in self.instance.jobs
            if index in self.chosen[job.case.id]
        ]
        taken = sum(self.chosen[own.jobs[0].case.id].get(index, 0) for own in self.instance.alone)
        return Staffing(self.timing, self.pools[index], members, taken)

    def _add_total_capacity(self) -> None:
        """Implied by the pools' own constraints, but it prunes before any case has chosen its pool."""
        model, instance = self.model, self.instance
        jobs = [job for job in instance.shared if not (job.kept or job.tolerated)]
        turnover = min((job.turnover for job in jobs), default=0)
        rooms = sum(len(pool.names) for pool in self.pools)
        opened, short = model.new_int_var(0, rooms, ""), model.new_int_var(0, rooms, "")
        model.add(opened == sum(pool.open for pool in self.staffing))
        model.add(short == sum(pool.short for pool in self.staffing))
        intervals = [self.timing.interval(job, job.case.minutes + turnover) for job in jobs]
        closed = instance.short + instance.max_overtime + turnover
        intervals.append(model.new_fixed_size_interval_var(closed, instance.long - instance.short, ""))
        model.add_cumulative(intervals, [*[1] * len(jobs), short], opened)
