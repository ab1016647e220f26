"""One step of the search: makes a move, prices it, and keeps or undoes it."""

from solver_core.rules.search.exchanges import exchange
from solver_core.rules.search.moves import nudge, pick_job, reorder, restore
from solver_core.rules.search.penalties import rate_equipment, rate_room, rate_surgeon
from solver_core.rules.search.state import NO_LIMIT, NOWHERE, State, draw, kernel
from solver_core.rules.search.timing import retime

UNTIDINESS_WEIGHT = 1e-4
"""A case out of its booked room, or a surgeon changing rooms, only breaks ties."""
_LIKELY_GAIN = 0.3
"""The share of two rooms' minutes moved that one trade is thought able to win back."""


@kernel
def try_move(state: State, allowance: float, weight: float, penalty: float) -> None:
    totals = state.totals
    index = pick_job(state)
    here, there, kind = state.jobs[index].room, NOWHERE, draw(state.totals, 100)
    if here == NOWHERE:
        return
    if kind < 8:
        nudge(state, index)
    elif kind < 20:
        reorder(state, index)
    else:
        there = exchange(state, index, allowance / penalty, _LIKELY_GAIN * weight / penalty)
        if there == NOWHERE:
            return
    totals.step += 1
    violation = overtime = moved = added = untidy = touched = equipment = 0
    for slot in range(1 if there == NOWHERE else 2):
        room = there if slot else here
        rate_room(state, room)
        new, old = state.rooms[room], state.saved_rooms[slot]
        violation += new.violation - old.violation
        overtime += new.overtime - old.overtime
        moved += new.moved - old.moved
        untidy += new.strays - old.strays
        for position in range(new.count):
            job = state.jobs[state.order[room, position]]
            if job.start == job.old_start and job.room == job.old_room:
                continue
            equipment |= job.equipment if job.start != job.old_start else 0
            surgeon = state.surgeons[job.surgeon]
            if surgeon.seen != totals.step:
                surgeon.seen, state.touched[touched] = totals.step, job.surgeon
                touched += 1
                rate_surgeon(state, job.surgeon)
                violation += surgeon.new_violation - surgeon.violation
                added += surgeon.new_added - surgeon.added
                untidy += surgeon.new_splits - surgeon.splits
    over_budget = totals.overtime - totals.overtime_budget
    change = penalty * (violation + max(0, over_budget + overtime) - max(0, over_budget))
    change += weight * (moved + totals.spread_weight * added + UNTIDINESS_WEIGHT * untidy)
    if equipment:
        clashes = _equipment_change(state, equipment, (allowance - change) / penalty)
        violation += clashes
        change += penalty * clashes
    if change > allowance:
        restore(state, here, 0)
        if there != NOWHERE:
            restore(state, there, 1)
        return
    totals.violation += violation
    totals.overtime += overtime
    totals.moved += moved
    totals.added += added
    totals.untidy += untidy
    for position in range(touched):
        _adopt(state, state.touched[position])
    for kind in range(len(state.equipment)):
        if equipment >> (kind % 62) & 1:
            state.equipment[kind].violation = state.equipment[kind].new_violation


@kernel
def _equipment_change(state: State, concerned: int, tolerance: float) -> int:
    """The change in violation, or any figure above `tolerance` once it is sure to exceed that."""
    change = 0
    for kind in range(len(state.equipment)):
        if concerned >> (kind % 62) & 1:
            change -= state.equipment[kind].violation
    for kind in range(len(state.equipment)):
        if concerned >> (kind % 62) & 1:
            if change > tolerance:
                return NO_LIMIT
            rate_equipment(state, kind)
            change += state.equipment[kind].new_violation
    return change


@kernel
def _adopt(state: State, index: int) -> None:
    surgeon = state.surgeons[index]
    surgeon.violation, surgeon.added, surgeon.splits = (
        surgeon.new_violation,
        surgeon.new_added,
        surgeon.new_splits,
    )


@kernel
def rate_all(state: State) -> None:
    totals = state.totals
    for room in range(len(state.rooms) if totals.step == 0 else 0):
        retime(state, room, 0, 0)
    totals.violation = totals.overtime = totals.moved = totals.added = totals.untidy = 0
    for room in range(len(state.rooms)):
        rate_room(state, room)
        totals.violation += state.rooms[room].violation
        totals.overtime += state.rooms[room].overtime
        totals.moved += state.rooms[room].moved
        totals.untidy += state.rooms[room].strays
    for index in range(len(state.surgeons)):
        rate_surgeon(state, index)
        _adopt(state, index)
        totals.violation += state.surgeons[index].violation
        totals.added += state.surgeons[index].added
        totals.untidy += state.surgeons[index].splits
    for kind in range(len(state.equipment)):
        rate_equipment(state, kind)
        state.equipment[kind].violation = state.equipment[kind].new_violation
        totals.violation += state.equipment[kind].violation
