"""The annealing loop.

Each room, surgeon and resource has its own penalty weight, which rises while it is violated and sinks
otherwise. So the search can cross invalid plans, and keeps returning to valid ones.
"""

from typing import NamedTuple

import numpy as np

from solver_core.kernels import NEVER, acceptance_threshold, kernel, step
from solver_core.search.evaluation import commit, evaluate, undo
from solver_core.search.moves import draft_unchanged, propose
from solver_core.search.state import Rules, Scenarios, State

_MOST_PENALTY = 1e7
_PENALTY_RISE = 1.13
_TRIALS_A_SWEEP_A_ROOM = 10
_WORK_A_PROPOSAL = 100


class Cooling(NamedTuple):
    """The first and last temperature, and the first and least penalty for a minute of violation."""

    hot: float
    cold: float
    first_penalty: float
    least_penalty: float


def start(state: State, cooling: Cooling) -> None:
    run = state.run
    run["hot"] = run["temperature"] = cooling.hot
    run["cold"], run["least_penalty"] = cooling.cold, cooling.least_penalty
    state.rooms["penalty"] = state.surgeons["penalty"] = run["overtime_penalty"] = cooling.first_penalty
    run["excess_penalty"] = cooling.first_penalty
    run["best"], run["least_violation"], run["next_sweep"] = np.inf, NEVER, len(state.rooms)


def anneal(state: State, rules: Rules | None, scenarios: Scenarios | None, until: int) -> None:
    """Goes on until so much of the run's work is spent. The loop is compiled apart for each kind of day."""
    if scenarios is not None:
        _with_scenarios(state, rules, scenarios, until)
    elif rules is not None:
        _with_rules(state, rules, until)
    else:
        _without_rules(state, until)


@kernel
def _without_rules(state: State, until: int) -> None:
    _loop(state, None, None, until)


@kernel
def _with_rules(state: State, rules: Rules, until: int) -> None:
    _loop(state, rules, None, until)


@kernel
def _with_scenarios(state: State, rules: Rules | None, scenarios: Scenarios, until: int) -> None:
    _loop(state, rules, scenarios, until)


@step
def _loop(state: State, rules: Rules | None, scenarios: Scenarios | None, until: int) -> None:
    run, rooms = state.run, len(state.rooms)
    while (run.spent < until or run.trial < rooms) and run.best > run.goal:
        run.trial += 1
        if run.trial > run.next_sweep:
            _sweep(state, rules)
        # The opening trials evaluate each room as it stands, and are always accepted.
        if run.trial <= rooms:
            move, threshold = draft_unchanged(state, run.trial - 1), np.inf
        else:
            run.spent += _WORK_A_PROPOSAL
            threshold = acceptance_threshold(state.rng, run.temperature)
            move = propose(state, rules, threshold)
            if not move.sides:
                continue
        accepted, change, touched = evaluate(state, rules, scenarios, move, threshold)
        if not accepted:
            undo(state, rules, scenarios, move, touched)
            continue
        commit(state, scenarios, move, change, touched)
        violation = run.violation + max(0, run.overtime - run.overtime_budget)
        if run.trial >= rooms:
            run.least_violation = min(run.least_violation, violation)
            run.was_valid |= violation == 0
            if violation == 0 and run.cost < run.best - 1e-6:
                run.best = run.cost
                for case in state.cases:
                    case.best_room, case.best_start = case.room, case.start


@step
def _sweep(state: State, rules: Rules | None) -> None:
    """Cools, and adapts the penalties. They sink quickly while plans are valid, else ever more slowly."""
    run = state.run
    run.next_sweep += _TRIALS_A_SWEEP_A_ROOM * len(state.rooms)
    progress = run.spent / run.work
    run.temperature = run.hot * (run.cold / run.hot) ** progress
    fall = _PENALTY_RISE ** -(0.3 * run.was_valid + 0.2 * 0.1**progress / len(state.rooms))
    run.was_valid, least = 0, run.least_penalty
    for room in state.rooms:
        room.penalty = _adapted(room.penalty, room.violation, fall, least)
    for surgeon in state.surgeons:
        surgeon.penalty = _adapted(surgeon.penalty, surgeon.violation, fall, least)
    if rules is not None:
        run.overtime_penalty = _adapted(run.overtime_penalty, run.overtime - run.overtime_budget, fall, least)
        run.excess_penalty = _adapted(run.excess_penalty, run.excess, fall, least)
        for resource in rules.resources:
            resource.penalty = _adapted(resource.penalty, resource.violation, fall, least)


@step
def _adapted(penalty: float, violation: int, fall: float, least: float) -> float:
    return min(_MOST_PENALTY, max(least, penalty * (_PENALTY_RISE if violation > 0 else fall)))
