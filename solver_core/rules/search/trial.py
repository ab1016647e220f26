"""One search at one mix of rooms, which can be run for a while and taken up again."""

import math

import numpy as np

from solver_core.model.plan import Placement, Room
from solver_core.model.shifts import staff
from solver_core.rules.mixes import Mix
from solver_core.rules.search.anneal import MOST_PENALTY, anneal
from solver_core.rules.search.blueprint import Blueprint
from solver_core.rules.search.seating import Seating
from solver_core.rules.search.state import NO_LIMIT, NOWHERE, ROOM, TOTALS, State

_STEPS_BETWEEN_CLOCK_CHECKS = 2_000_000
_FIRST_PENALTY = 4.0


class Trial:
    def __init__(self, blueprint: Blueprint, seed: Placement, mix: Mix) -> None:
        self._blueprint, self.mix = blueprint, mix
        problem, seating = blueprint.problem, Seating(blueprint, seed, mix)
        numbers = sorted(seating.held.keys() | blueprint.useful)
        self._names = [blueprint.names[number] for number in numbers]
        jobs, rooms = blueprint.jobs.copy(), np.zeros(len(numbers), ROOM)
        order = np.zeros((len(numbers), len(jobs)), np.int32)
        jobs["start"] = seating.starts
        booked = jobs["booked_room"]
        jobs["booked_room"] = np.where(booked == NOWHERE, NOWHERE, np.searchsorted(numbers, booked))
        rooms["shift"] = [seating.shifts.get(number, 0) for number in numbers]
        rooms["least_shift"] = [problem.least_shift(name) for name in self._names]
        rooms["exclusive"] = [number in seating.exclusive for number in numbers]
        for room, number in enumerate(numbers):
            held = sorted(seating.held.get(number, ()), key=seating.starts.__getitem__)
            order[room, : len(held)], rooms["count"][room], jobs["room"][held] = held, len(held), room
        blueprint.trials_made += 1
        totals = np.zeros(1, TOTALS)
        totals["random"], totals["penalty"], totals["best"] = blueprint.trials_made, _FIRST_PENALTY, math.inf
        totals["max_overtime"], totals["max_turnover"] = problem.max_overtime, jobs["turnover"].max()
        totals["spread_weight"], totals["overtime_budget"] = problem.options.spread_weight, NO_LIMIT
        totals["change_price"] = blueprint.change_price
        self._totals = totals[0]
        self._state = State(
            jobs=jobs,
            surgeons=blueprint.surgeons.copy(),
            rooms=rooms,
            equipment=blueprint.equipment.copy(),
            totals=self._totals,
            users=blueprint.users,
            admits=np.ascontiguousarray(blueprint.admits[:, numbers]),
            order=order,
            saved_rooms=np.zeros(2, ROOM),
            saved_order=np.zeros((2, len(jobs)), np.int32),
            touched=np.zeros(len(blueprint.surgeons), np.int64),
        )

    @property
    def standing(self) -> tuple[float, int]:
        """Lower is better: the least disruption of a valid state, then how near the last run came to one."""
        return float(self._totals["best"]), int(self._totals["least_violation"])

    def limit_cost(self, units: int) -> None:
        """From now on, a state is valid only if its overtime leaves the whole plan within this cost."""
        problem = self._blueprint.problem
        self._totals["best"] = math.inf
        if problem.overtime_price:
            spare = units - problem.fixed_units - problem.units(self.mix.staffed(problem), 0)
            self._totals["overtime_budget"] = min(NO_LIMIT, spare // problem.overtime_price)

    def forbid_violations(self) -> None:
        """Makes a broken rule so dear that a valid state stays valid."""
        self._totals["penalty"] = MOST_PENALTY

    def run(self, steps: int, hot: float, cold: float, *, calm: bool) -> int:
        """See `anneal`. It does less, or nothing, once the safety stop has come."""
        self._totals["least_violation"] = NO_LIMIT
        parts = 1 + steps // _STEPS_BETWEEN_CLOCK_CHECKS
        temperatures = np.geomspace(hot, cold, parts + 1).tolist() if parts > 1 else [hot, cold]
        taken = 0
        for part in range(parts):
            allowed = 0 if self._blueprint.deadline.passed() else steps // parts
            taken += anneal(
                self._state, allowed, float(temperatures[part]), float(temperatures[part + 1]), calm
            )
            if not calm and self._totals["best"] < math.inf:
                break
        return taken

    def rooms(self) -> tuple[Room, ...] | None:
        """The best valid state, on the cheapest shifts that hold it."""
        if self._totals["best"] == math.inf:
            return None
        problem, jobs = self._blueprint.problem, self._state.jobs
        best = zip(problem.jobs, jobs["best_room"].tolist(), jobs["best_start"].tolist(), strict=False)
        placement = {
            job.case.id: (str(job.case.room) if job.kept else self._names[room], start)
            for job, room, start in best
        }
        return staff(problem.day, problem.options, placement)
