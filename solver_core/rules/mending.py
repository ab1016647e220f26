"""Two ways to mend an accepted placement: exactly on a few of its cases, or roughly on all of them."""

from ortools.sat.python.cp_model import LinearExpr

from solver_core.cpsat.model import DayModel
from solver_core.model.budget import Deadline
from solver_core.model.day import Day
from solver_core.model.plan import Placement, Room
from solver_core.model.shifts import staff
from solver_core.rules.mixes import Mix
from solver_core.rules.pools import make_pools, model_size
from solver_core.rules.problem import Problem

_WORK_A_STAGE = 0.1
_MOST_CHOICES = 1_500
_CHANGE_PRICE = 300
_STEPS_A_CASE = 6_000
_SPARE_ROOMS = 4


def wished_starts(day: Day, accepted: Placement) -> dict[str, int]:
    """The accepted start or, for a new case, the booked one."""
    booked = {case.id: case.start for case in day.cases if case.start is not None}
    return booked | {id_: start for id_, (_, start) in accepted.items()}


def mend_exactly(
    problem: Problem, accepted: Placement, free: set[str], most_changes: int, deadline: Deadline
) -> tuple[Room, ...] | None:
    """Fewest changes, then least cost, then fewest minutes moved, with the other cases held in place.

    `free` must hold every case whose accepted room it may no longer use. The problem is used up.
    """
    for job in problem.jobs:
        if job.case.id in accepted and job.case.id not in free:
            name, start = accepted[job.case.id]
            job.earliest, job.latest, job.rooms = max(job.earliest, start), min(job.latest, start), {name}
    in_use, new_cases = (
        dict.fromkeys(name for name, _ in accepted.values()),
        len(problem.jobs) - len(accepted),
    )
    pools = make_pools(problem, max(1, new_cases + min(most_changes, len(free))), in_use)
    choices = model_size(problem, pools) - len(accepted) + len(free)
    if problem.plainly_impossible() or choices > _MOST_CHOICES * max(1, problem.options.effort):
        return None
    model, number = DayModel(problem, pools), {pool.names[0]: index for index, pool in enumerate(pools)}
    wished = wished_starts(problem.day, accepted)
    staying, same_room, moves = [], [], []
    for job in problem.jobs:
        id_ = job.case.id
        if id_ in wished and (id_ in free or id_ not in accepted):
            moves.append(model.timing.distance(job, wished[id_]))
        if id_ in free and (there := model.chosen[id_].get(number.get(accepted[id_][0], -1))) is not None:
            stays = model.model.new_bool_var("")
            model.model.add(model.timing.start[id_] == accepted[id_][1]).only_enforce_if(stays)
            model.model.add_implication(stays, there)
            model.model.add_hint(stays, True)
            staying.append(stays)
            same_room.append(there)
    changes = len(free) - LinearExpr.sum(staying)
    model.model.add(changes <= most_changes)
    moved = (len(free) + 1) * LinearExpr.sum(moves) + len(free) - LinearExpr.sum(same_room)
    for objective in (changes, model.units, moved):
        model.minimise(objective, _WORK_A_STAGE * problem.options.effort, deadline)
        if not model.solved:
            return None
    return staff(problem.day, problem.options, model.placement())


def mend_roughly(problem: Problem, accepted: Placement) -> tuple[Room, ...] | None:
    """Anneals for few changes whatever the cost, with long shifts and spare rooms where the rules allow."""
    from solver_core.rules.search.trial import Trial
    from solver_core.rules.workbench import Workbench

    in_use = list(dict.fromkeys(name for name, _ in accepted.values()))
    bench = Workbench(problem, in_use)
    bench.blueprint.wish_for(accepted, _CHANGE_PRICE)
    roomiest = bench.mixes.roomiest()
    rooms = min(roomiest.rooms, len(in_use) + len(problem.jobs) - len(accepted) + _SPARE_ROOMS)
    long = min(rooms, roomiest.long)
    trial = Trial(bench.blueprint, {**bench.booked, **accepted}, Mix(rooms - long, long))
    trial.run(bench.steps(_STEPS_A_CASE), _CHANGE_PRICE / 4, 5.0, calm=True)
    return trial.rooms()
