"""Runs the annealing on one instance, from a placement to a placement."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from solver_core.kernels import NEVER, Ints
from solver_core.model.budget import MILLISECOND, Budget
from solver_core.model.cost import Terms
from solver_core.model.instance import Instance, Mix
from solver_core.model.options import DEFAULT_OPTIONS
from solver_core.model.plan import Placement
from solver_core.model.rules_in_force import rules_in_force
from solver_core.search import annealing
from solver_core.search.annealing import Cooling
from solver_core.search.arrays import InstanceArrays
from solver_core.search.draws import Draws
from solver_core.search.initial import InitialSolution
from solver_core.search.rules import resources, sessions
from solver_core.search.state import NO_ROOM, ROOM, RUN, Rules, State
from solver_core.search.terms import paid_time
from solver_core.search.windows import WINDOWS_A_CASE

_WORK_BETWEEN_CLOCK_CHECKS = 200 * MILLISECOND
_MOST_WHOLE_LISTS = 80
"""The percentage of moves that keep lists whole, where breaking one is dear."""


class Aim(NamedTuple):
    """What a run minimises."""

    weights: Terms
    changed: float = 0
    """The weight of a case whose start or room is not its target."""
    room_visits: float = 0
    """The weight of each room that a surgeon works in beyond the first."""
    most_units: float = math.inf
    """A plan is valid only if its overtime leaves it within this cost."""
    goal: float = 0
    """The run ends at a valid plan that costs no more."""
    holds_starts: bool = False
    draws: int = 0
    """With any, overtime and delay are expected ones, over so many scenarios."""

    @property
    def list_cohesion(self) -> float:
        """From 0, where a list is broken for nothing, to 1 at the default weight of a link and above."""
        return min(1, self.weights.broken_links / DEFAULT_OPTIONS.break_weight)


class Run(NamedTuple):
    best: Placement | None
    """The cheapest valid placement met, if any."""
    cost: float
    last: Placement
    """Where the run ended, valid or not."""
    least_violation: int


class Search:
    """Moves are measured from `targets`, or without them from the bookings."""

    def __init__(
        self,
        instance: Instance,
        budget: Budget,
        targets: Placement | None = None,
        more_rooms: Iterable[str] = (),
    ) -> None:
        self.instance, self.budget = instance, budget
        self._arrays = arrays = InstanceArrays(instance, targets, more_rooms)
        self._has_rules = bool(rules_in_force(instance.day))
        self._draws = Draws(instance)
        restricted = arrays.admits[~arrays.admits.all(axis=1)]
        self._needed_rooms = set(np.flatnonzero(restricted.any(axis=0)).tolist())
        self._needed_rooms |= set(arrays.cases["booked_room"].tolist()) - {NO_ROOM}
        self._rooms_differ = len(restricted) > 0 or bool(instance.tolerated) or instance.has_sessions
        # Every run on a day with sessions has all the rooms, so they share these tables.
        self._hours = np.zeros(len(arrays.names) * instance.has_sessions, ROOM)
        self._hours["shift"] = [sessions.span(instance, name) for name in arrays.names[: len(self._hours)]]
        self._needed_rooms |= set(range(len(self._hours)))
        self._sessions = sessions.table(instance, arrays.names, self._hours)
        self._ways, self._gaps = paid_time.tables(instance, arrays.names, self._hours)
        self.booked: Placement = {c.id: (c.room or f"\0{c.surgeon}", c.start or 0) for c in instance.cases}
        """The booked plan, with a room for each surgeon where it names none."""

    def run(self, seed: Placement, mix: Mix, aim: Aim, cooling: Cooling, work: int) -> Run:
        """It does less, or nothing, once the safety stop has come."""
        state, rules, names = self.prepare(seed, mix, aim)
        self.anneal(state, rules, aim.draws, cooling, work)
        cases, run = state.cases, state.run
        last = self._placement(names, cases["room"], cases["start"])
        best = (
            self._placement(names, cases["best_room"], cases["best_start"])
            if run["best"] < math.inf
            else None
        )
        return Run(best, float(run["best"]), last, int(run["least_violation"]))

    def prepare(self, seed: Placement, mix: Mix, aim: Aim) -> tuple[State, Rules | None, list[str]]:
        """The state in which a run starts, its rules, and the names of its rooms."""
        initial = InitialSolution(self._arrays, seed, mix)
        minds_homes = bool(aim.weights.room_changes or aim.weights.unusual_rooms or aim.changed)
        homes = set(self._arrays.cases["home"].tolist()) - {NO_ROOM} if minds_homes else set()
        numbers = sorted(initial.held.keys() | self._needed_rooms | homes)
        state = self._state(initial, numbers)
        self._set_aim(state.run, aim, mix)
        state.run["rooms_differ"] = minds_homes or self._rooms_differ
        rules = self._rules(numbers) if self._has_rules or aim.draws else None
        return state, rules, [self._arrays.names[number] for number in numbers]

    def anneal(self, state: State, rules: Rules | None, draws: int, cooling: Cooling, work: int) -> None:
        """Runs a prepared state, which it changes."""
        run = state.run
        run["work"] = work
        annealing.start(state, cooling)
        if rules is not None:
            rules.resources["penalty"] = cooling.first_penalty
        scenarios = self._draws.scenarios(draws) if draws else None
        while True:
            until = 0 if self.budget.out_of_time() else min(work, run["spent"] + _WORK_BETWEEN_CLOCK_CHECKS)
            annealing.anneal(state, rules, scenarios, int(until))
            if until in (0, work) or run["best"] <= run["goal"]:
                break

    def _state(self, initial: InitialSolution, numbers: list[int]) -> State:
        arrays, cases = self._arrays, self._arrays.cases.copy()
        rooms, lines = np.zeros(len(numbers), ROOM), np.empty((len(numbers) + 2, len(cases)), np.int64)
        rooms["shift"] = [initial.shifts.get(n, 0) for n in numbers]
        if self.instance.has_sessions:
            rooms[:] = self._hours
        rooms["number"] = range(len(numbers))
        rooms["least_shift"] = [self.instance.least_shift(arrays.names[n]) for n in numbers]
        rooms["exclusive"] = [n in initial.exclusive for n in numbers]
        ties = cases["rank"].tolist() if self.instance.tolerated else range(len(cases))
        order = list(zip(initial.starts, ties, strict=True))
        held = [sorted(initial.held.get(n, ()), key=order.__getitem__) for n in numbers]
        room_of, places = [0] * len(cases), [0] * len(cases)
        for room, line in enumerate(held):
            lines[room, : len(line)] = line
            for place, case in enumerate(line):
                room_of[case], places[case] = room, place
        cases["place"] = cases["saved_place"] = places
        cases["room"] = cases["saved_room"] = room_of
        cases["start"] = cases["saved_start"] = initial.starts
        rooms["count"], rooms["load"] = (
            list(map(len, held)),
            np.bincount(room_of, cases["load"], len(numbers)),
        )
        renumbered = np.full(len(arrays.names) + 1, NO_ROOM)
        renumbered[numbers] = range(len(numbers))
        cases["home"], cases["booked_room"] = renumbered[cases["home"]], renumbered[cases["booked_room"]]
        windows = WINDOWS_A_CASE + int((cases["stop_use"] - cases["first_use"]).max())
        return State(
            cases=cases,
            surgeons=arrays.surgeons.copy(),
            rooms=rooms,
            drafts=np.zeros(2, ROOM),
            lines=lines,
            run=np.zeros(1, RUN)[0],
            rng=self.budget.rng,
            windows=np.empty((windows, 3)),
            hinges=np.empty(((2 * windows + 1) * len(cases), 2)),
            scratch=np.empty((2, len(cases)), np.int64),
            sessions=self._sessions,
            ways=self._ways,
            gaps=self._gaps,
        )

    def _set_aim(self, run: np.void, aim: Aim, mix: Mix) -> None:
        instance = self.instance
        for term, weight in aim.weights._asdict().items():
            run["overtime_weight" if term == "overtime" else term] = weight
        run["changed"], run["room_visits"], run["goal"] = aim.changed, aim.room_visits, aim.goal + 1e-6
        run["whole_lists"] = _MOST_WHOLE_LISTS * aim.list_cohesion
        run["holds_starts"], run["wishes"] = aim.holds_starts, aim.draws > 0
        run["short"], run["long"], run["max_overtime"] = instance.short, instance.long, instance.max_overtime
        run["max_turnover"] = max([job.turnover for job in instance.jobs])
        run["grid"] = instance.options.grid if instance.options.plans_for_risk else 1
        run["lateness"] = instance.day.first_case_lateness if instance.options.plans_for_risk else 0
        run["has_sessions"], run["opens"] = instance.has_sessions, instance.opens
        run["tolerates"], run["overtime_budget"] = bool(instance.tolerated), NEVER
        if instance.overtime_units and aim.most_units < math.inf:
            spare = int(aim.most_units) - instance.fixed_units - instance.units(instance.staffed(mix))
            run["overtime_budget"] = min(NEVER, spare // instance.overtime_units)

    def _rules(self, numbers: list[int]) -> Rules:
        arrays = self._arrays
        admits, unusual = (
            np.ascontiguousarray(table[:, numbers]) for table in (arrays.admits, arrays.unusual)
        )
        return Rules(
            admits, unusual, arrays.resources.copy(), arrays.uses, resources.empty_usage(arrays.resources)
        )

    def _placement(self, names: list[str], rooms: Ints, starts: Ints) -> Placement:
        places = zip(self.instance.cases, rooms.tolist(), starts.tolist(), strict=True)
        return {case.id: (names[room], start) for case, room, start in places}
