"""Mends an accepted placement after the day has changed, with CP-SAT on ever more of its cases."""

from collections.abc import Iterator
from dataclasses import replace

from ortools.sat.python.cp_model import LinearExpr

from solver_core.budget import Deadline
from solver_core.cpsat.model import DayModel
from solver_core.day import Day
from solver_core.measures import cost_of
from solver_core.naming import name_rooms
from solver_core.options import Options
from solver_core.plan import Room
from solver_core.rules.pools import make_pools, model_size
from solver_core.rules.problem import Problem
from solver_core.rules.troubles import troubled_cases
from solver_core.shifts import Placement, placement_of, staff
from solver_core.verifier import obeys

_WORK_A_STAGE = 0.3
_LARGEST_MODEL = 6_000


def repair(
    day: Day, options: Options, accepted: Placement, afresh: tuple[Room, ...]
) -> tuple[Room, ...] | None:
    """The plan closest to the accepted one that was found. `afresh` is any valid plan, or empty."""
    accepted = {case.id: accepted[case.id] for case in day.cases if case.id in accepted}
    if len(accepted) == len(day.cases) and obeys(day, rooms := staff(day, options, accepted)):
        return rooms
    deadline = Deadline(options)
    plans = [_renamed(day, accepted, afresh)] if afresh else []

    def distance(rooms: tuple[Room, ...]) -> tuple[int, float, int]:
        placement = placement_of(rooms)
        changed = sum(placement[id_] != place for id_, place in accepted.items())
        moved = sum(abs(placement[id_][1] - start) for id_, start in _wished_starts(day, accepted).items())
        return changed, cost_of(day, options, rooms), moved

    for free in _neighbourhoods(Problem(day, options), accepted):
        most_changes = min((distance(rooms)[0] for rooms in plans), default=len(accepted))
        if placement := _mend(Problem(day, options), accepted, free, most_changes, deadline):
            plans.append(_renamed(day, accepted, staff(day, options, placement)))
            if not free:
                break
    return min(plans, key=distance, default=None)


def _neighbourhoods(problem: Problem, accepted: Placement) -> Iterator[set[str]]:
    """Growing sets of accepted cases that may change. New cases are always free."""
    troubled, cases = troubled_cases(problem, accepted), problem.day.cases
    concerned = [case for case in cases if case.id in troubled or case.id not in accepted]
    surgeons = {case.surgeon for case in concerned}
    equipment = {name for case in concerned for name in case.equipment}
    rooms = {accepted[id_][0] for id_ in troubled} | {name for case in concerned for name in case.rooms or ()}
    rooms |= {case.room for case in concerned if case.locked and case.room}
    near = {
        case.id
        for case in cases
        if case.id in accepted
        and (
            case.surgeon in surgeons
            or accepted[case.id][0] in rooms
            or not equipment.isdisjoint(case.equipment)
        )
    }
    yield troubled
    if near != troubled:
        yield near
    if len(near) < len(accepted):
        yield set(accepted)


def _mend(
    problem: Problem, accepted: Placement, free: set[str], most_changes: int, deadline: Deadline
) -> Placement | None:
    """Fewest changes, then least cost, then fewest minutes moved, with the other cases held in place."""
    for job in problem.jobs:
        if job.case.id in accepted and job.case.id not in free:
            name, start = accepted[job.case.id]
            job.earliest, job.latest, job.rooms = max(job.earliest, start), min(job.latest, start), {name}
    in_use = dict.fromkeys(name for name, _ in accepted.values())
    pools = make_pools(
        problem, max(1, len(problem.jobs) - len(accepted) + min(most_changes, len(free))), in_use
    )
    if problem.plainly_impossible() or (free and model_size(problem, pools) > _LARGEST_MODEL):
        return None
    model, number = DayModel(problem, pools), {pool.names[0]: index for index, pool in enumerate(pools)}
    wished = _wished_starts(problem.day, accepted)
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
    return model.placement()


def _wished_starts(day: Day, accepted: Placement) -> dict[str, int]:
    """The accepted start or, for a new case, the booked one."""
    booked = {case.id: case.start for case in day.cases if case.start is not None}
    return booked | {id_: start for id_, (_, start) in accepted.items()}


def _renamed(day: Day, accepted: Placement, rooms: tuple[Room, ...]) -> tuple[Room, ...]:
    """Names for the rooms that leave the most cases unchanged, and a room opened for a new case as booked."""
    placement, kept = placement_of(rooms), day.overlong_surgeons() if day.keep_overlong else ()
    cases = []
    for case in day.cases:
        if case.id in accepted and not case.locked and case.surgeon not in kept:
            unchanged = placement[case.id] == accepted[case.id]
            case = replace(case, room=accepted[case.id][0], locked=unchanged)
        cases.append(case)
    return name_rooms(replace(day, cases=tuple(cases)), rooms) or rooms
