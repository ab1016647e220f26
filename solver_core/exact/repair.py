"""Repairs an accepted placement exactly, with all but a few of its cases held in place."""

from ortools.sat.python.cp_model import LinearExpr

from solver_core.exact.model import DayModel
from solver_core.exact.pools import make_pools, model_size
from solver_core.model.budget import Budget
from solver_core.model.day import Day
from solver_core.model.instance import Instance
from solver_core.model.plan import Placement, Room
from solver_core.model.shifts import staff

_WORK_A_STAGE = 0.1
_MOST_CHOICES = 1_500


def wished_starts(day: Day, accepted: Placement) -> dict[str, int]:
    """The accepted start or, for a new case, the booked one."""
    booked = {case.id: case.start for case in day.cases if case.start is not None}
    return booked | {id_: start for id_, (_, start) in accepted.items()}


def repair_exactly(
    instance: Instance, accepted: Placement, free: set[str], most_changes: int, budget: Budget
) -> tuple[Room, ...] | None:
    """Fewest changes, then least cost, then fewest minutes moved, with the other cases held in place.

    `free` must hold every case whose accepted room it may no longer use. The instance is used up.
    """
    for job in instance.jobs:
        if job.case.id in accepted and job.case.id not in free:
            name, start = accepted[job.case.id]
            job.earliest, job.latest, job.rooms = max(job.earliest, start), min(job.latest, start), {name}
    in_use, new_cases = (
        dict.fromkeys(name for name, _ in accepted.values()),
        len(instance.jobs) - len(accepted),
    )
    pools = make_pools(instance, max(1, new_cases + min(most_changes, len(free))), in_use)
    choices = model_size(instance, pools) - len(accepted) + len(free)
    if instance.plainly_infeasible() or choices > _MOST_CHOICES * max(1, instance.options.effort):
        return None
    model, number = DayModel(instance, pools), {pool.names[0]: index for index, pool in enumerate(pools)}
    wished = wished_starts(instance.day, accepted)
    staying, same_room, moves = [], [], []
    for job in instance.jobs:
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
        model.minimise(objective, _WORK_A_STAGE * instance.options.effort, budget)
        if not model.solved:
            return None
    return staff(instance.day, instance.options, model.placement())
