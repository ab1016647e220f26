"""The search for the least disruption within a cost."""

from collections.abc import Sequence

from solver_core.model.plan import Placement, Room, placement_of
from solver_core.rules.mixes import mix_of
from solver_core.rules.search.trial import Trial
from solver_core.rules.workbench import Workbench

_MIXES = 4
_HOT, _COLD = 200.0, 6.0
_FREEZING = 1e-5


def find_calmest(
    bench: Workbench,
    valid: tuple[Room, ...],
    units: int,
    steps_per_case: int,
    hints: Sequence[Placement] = (),
) -> tuple[Room, ...]:
    """The least disruptive plan found that costs at most `units`, which the `valid` plan does."""
    blueprint, own_mix = bench.blueprint, mix_of(bench.problem, valid)
    mixes = bench.nearest(bench.mixes.within(units), valid, _MIXES)
    trials = [Trial(blueprint, placement_of(valid), own_mix)]
    trials += [Trial(blueprint, bench.booked, mix) for mix in mixes]
    trials += [Trial(blueprint, hint, own_mix) for hint in hints]
    for trial in trials:
        trial.limit_cost(units)
        trial.run(bench.steps(0.4 * steps_per_case / len(trials)), _HOT, _COLD, calm=True)
    trials = sorted(trials, key=lambda trial: trial.standing)[:2]
    for trial in trials:
        trial.run(bench.steps(0.26 * steps_per_case), _HOT, _COLD, calm=True)
    best = min(trials, key=lambda trial: trial.standing).rooms() or valid
    return tidy(bench, best, steps_per_case)


def tidy(bench: Workbench, valid: tuple[Room, ...], steps_per_case: int) -> tuple[Room, ...]:
    """Takes every small gain left, down to cases back in their booked rooms and surgeons in one room."""
    trial = Trial(bench.blueprint, placement_of(valid), mix_of(bench.problem, valid))
    trial.limit_cost(bench.problem.units_of(valid))
    trial.forbid_violations()
    trial.run(bench.steps(0.08 * steps_per_case), 3.0, _FREEZING, calm=True)
    return trial.rooms() or valid
