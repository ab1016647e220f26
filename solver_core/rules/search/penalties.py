"""How far a room, a surgeon or a piece of equipment is from obeying the rules, in minutes."""

from solver_core.model.day import HALF_DAY_MINUTES
from solver_core.rules.search.state import NO_LIMIT, State, kernel

WRONG_ROOM_MINUTES = 60


@kernel
def rate_room(state: State, room: int) -> None:
    """Brings the room's own figures up to date."""
    own = state.rooms[room]
    close = own.shift + state.totals.max_overtime
    load = violation = moved = strays = end = overrun = 0
    for position in range(own.count):
        index = state.order[room, position]
        job = state.jobs[index]
        end = job.start + job.minutes
        violation += max(0, job.start - job.latest)
        if not state.admits[index, room]:
            violation += WRONG_ROOM_MINUTES + job.minutes
        if not job.is_block:
            load += job.minutes + job.turnover
            overrun = end - close
            changed = job.start != job.booked_start or job.booked_room != room
            moved += job.has_booking * (
                abs(job.start - job.booked_start) + changed * state.totals.change_price
            )
            strays += job.booked_room != room
    own.overtime = 0
    if own.shift == 0:
        violation += 2 * load
    elif not own.exclusive:
        violation += max(0, overrun)
        own.overtime = max(0, end - own.shift)
    own.load, own.violation, own.moved, own.strays = load, violation, moved, strays


@kernel
def rate_surgeon(state: State, index: int) -> None:
    """Fills in the surgeon's `new_` figures."""
    surgeon, jobs = state.surgeons[index], state.jobs
    first, last, violation, splits = NO_LIMIT, -NO_LIMIT, 0, 0
    for current in range(surgeon.first, surgeon.stop):
        job = jobs[current]
        end = job.start + job.minutes
        first, last = min(first, job.start), max(last, end)
        if surgeon.kept or current == surgeon.first:
            continue
        previous = jobs[current - 1]
        splits += previous.room != job.room
        if surgeon.ordered:
            violation += max(0, previous.start + previous.minutes - job.start)
    if splits and not surgeon.ordered:
        for current in range(surgeon.first + 1, surgeon.stop):
            job = jobs[current]
            for earlier in range(surgeon.first, current):
                other = jobs[earlier]
                together = min(job.start + job.minutes, other.start + other.minutes)
                violation += max(0, together - max(job.start, other.start))
    violation += max(0, last - first - surgeon.max_spread) + surgeon.one_room * splits * WRONG_ROOM_MINUTES
    if surgeon.half_day:
        past_noon = max(0, last - HALF_DAY_MINUTES)
        violation += min(past_noon, max(0, HALF_DAY_MINUTES - first) + max(0, past_noon - HALF_DAY_MINUTES))
    surgeon.new_violation, surgeon.new_splits = violation, splits
    surgeon.new_added = max(0, last - first - surgeon.booked_spread)


@kernel
def rate_equipment(state: State, kind: int) -> None:
    """Fills in `new_violation`: how long the jobs that find every copy taken would have to wait."""
    equipment, violation = state.equipment[kind], 0
    for user in range(equipment.first, equipment.stop):
        job = state.jobs[state.users[user]]
        in_use, wait = 0, job.minutes
        for rival in range(equipment.first, equipment.stop):
            other = state.jobs[state.users[rival]]
            if other.start + (rival >= user) <= job.start < other.start + other.minutes:
                in_use += 1
                wait = min(wait, other.start + other.minutes - job.start)
        if in_use >= equipment.copies:
            violation += wait
    equipment.new_violation = violation
