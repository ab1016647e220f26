"""Gives one room's jobs their starts, with every other room as it stands."""

from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.rules.search.state import State, chance, kernel

_MOST_SIDESTEPS = 4


@kernel
def retime(state: State, room: int, yield_from: int, yield_to: int) -> None:
    """Each job's `start` is taken as a wish, and comes as close to it as the order allows.

    Jobs at positions `yield_from` up to `yield_to` make way for those after them; the others push.
    Jobs never overlap in the room nor start too early. Whatever else does not fit is left to be penalised.
    """
    jobs, order, count = state.jobs, state.order, state.rooms[room].count
    if count == 0:
        return
    limit = _close(state, room) + jobs[order[room, count - 1]].turnover
    wished = limit
    for position in range(count - 1, -1, -1):
        job = jobs[order[room, position]]
        length = job.minutes + job.turnover
        limit = job.latest if job.is_block else min(job.latest, limit - length)
        if state.surgeons[job.surgeon].half_day and limit < HALF_DAY_MINUTES:
            limit = min(limit, HALF_DAY_MINUTES - job.minutes)
        job.last_start = limit
        if yield_from <= position < yield_to:
            job.start = min(job.start, wished - length)
        wished = job.start = min(job.start, limit)
    free = jobs[order[room, 0]].earliest
    for position in range(count):
        index = order[room, position]
        job = jobs[index]
        ready = max(free, job.earliest)
        job.start = max(ready, job.start)
        if job.last_start > ready:
            _sidestep(state, index, ready)
        free = job.start + job.minutes + job.turnover


@kernel
def _close(state: State, room: int) -> int:
    """The minute by which to try to end: now and then that takes what is left of the overtime budget."""
    totals, own = state.totals, state.rooms[room]
    if own.exclusive:
        return 1 << 30
    if totals.max_overtime and own.shift and chance(state.totals, 60):
        spare = totals.overtime_budget - totals.overtime + own.overtime
        return own.shift + max(0, min(totals.max_overtime, spare))
    return own.shift


@kernel
def _sidestep(state: State, index: int, ready: int) -> None:
    """Moves the job, between `ready` and its last start, clear of what it clashes with."""
    job = state.jobs[index]
    for _ in range(_MOST_SIDESTEPS):
        busy_from, busy_to = _clash(state, index)
        if busy_from > busy_to:
            return
        before, after = busy_from - job.minutes, busy_to
        short_before, short_after = max(0, ready - before), max(0, after - job.last_start)
        if short_before + short_after == 0:
            earlier = job.start - before <= after - job.start
        else:
            earlier = short_before <= short_after
        if earlier:
            job.start = max(before, ready)
        else:
            ready = job.start = min(after, job.last_start)
        if min(short_before, short_after) > 0:
            return


@kernel
def _clash(state: State, index: int) -> tuple[int, int]:
    """A stretch that the job overlaps but must not; (1, 0) if there is none."""
    jobs = state.jobs
    job = jobs[index]
    surgeon, end = state.surgeons[job.surgeon], job.start + job.minutes
    for sibling in range(surgeon.first, surgeon.stop):
        other = jobs[sibling]
        if other.room != job.room and other.start < end and job.start < other.start + other.minutes:
            return other.start, other.start + other.minutes
    if surgeon.half_day and job.start < HALF_DAY_MINUTES < end:
        return HALF_DAY_MINUTES, HALF_DAY_MINUTES
    for kind in range(len(state.equipment) if job.equipment else 0):
        if job.equipment >> (kind % 62) & 1:
            equipment = state.equipment[kind]
            in_use, busy_from, busy_to = 0, -(1 << 30), 1 << 30
            for user in range(equipment.first, equipment.stop):
                other = jobs[state.users[user]]
                if other.room != job.room and other.start < end and job.start < other.start + other.minutes:
                    in_use += 1
                    busy_from, busy_to = (
                        max(busy_from, other.start),
                        min(busy_to, other.start + other.minutes),
                    )
            if in_use >= equipment.copies and busy_from < busy_to:
                return busy_from, busy_to
    return 1, 0
