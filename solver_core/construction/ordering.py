"""Turns a packing into a schedule in which no surgeon is in two places and no room runs over.

Cases are started in the order of a queue, each as soon as its room and its surgeon are free. Annealing
changes the queue and the rooms until nothing overflows. A room that stays over grows dearer, which pushes
its overflow on to rooms that may have a way to absorb it.
"""

import numpy as np

from solver_core.kernels import NEVER, Ints, Records, Rng, acceptance_threshold, below, kernel, step
from solver_core.model.instance import Instance
from solver_core.model.timetable import Timetable

_CASE = np.dtype([(name, np.int64) for name in ("number", "minutes", "surgeon", "room", "start")])
_ROOM = np.dtype([(name, np.int64) for name in ("capacity", "load", "free", "weight", "is_over")])
_LEAST_WEIGHT, _MOST_WEIGHT = 100, 100_000
_TRIALS_A_SWEEP_A_CASE = 7
_SWAP_ROOMS, _SWAP_PLACES, _RELOCATE, _REQUEUE, _SWAP_STRETCHES, _SWAP_TAILS = range(6)
_MOVES = (
    _SWAP_ROOMS,
    _SWAP_PLACES,
    _SWAP_PLACES,
    _RELOCATE,
    _REQUEUE,
    _REQUEUE,
    _SWAP_STRETCHES,
    _SWAP_TAILS,
)


def order(instance: Instance, capacities: Ints, room: Ints, rng: Rng, work: int) -> Timetable | None:
    """A valid timetable in rooms of these capacities, starting from `room`; None if none is found."""
    queue, rooms = np.zeros(len(room), _CASE), np.zeros(len(capacities), _ROOM)
    queue["number"], queue["room"] = range(len(room)), room
    queue["minutes"], queue["surgeon"] = instance.minutes, instance.surgeon
    rooms["capacity"], rooms["weight"] = capacities, _LEAST_WEIGHT
    ready, left = np.zeros_like(instance.list_minutes), instance.list_minutes.copy()
    if not _improve(queue, queue.copy(), rooms, ready, left, instance.turnover, rng, work):
        return None
    timetable = Timetable(np.empty_like(room), np.empty_like(room))
    timetable.room[queue["number"]], timetable.start[queue["number"]] = queue["room"], queue["start"]
    return timetable


@step
def _exchange(queue: Records, first: int, second: int) -> None:
    one, other = queue[first], queue[second]
    one.number, other.number = other.number, one.number
    one.minutes, other.minutes = other.minutes, one.minutes
    one.surgeon, other.surgeon = other.surgeon, one.surgeon
    one.room, other.room = other.room, one.room


@step
def _dispatch(queue: Records, rooms: Records, ready: Ints, left: Ints, turnover: int, rng: Rng) -> None:
    """Orders the queue greedily: what can start first, and then the surgeon with most left to do."""
    for place in range(len(queue)):
        best, best_start, best_urgency = place, NEVER, 0
        for other in range(place, len(queue)):
            case = queue[other]
            start = max(rooms[case.room].free, ready[case.surgeon])
            if start <= best_start:
                urgency = left[case.surgeon] + below(rng, 1 + left[case.surgeon] // 4)
                if start < best_start or urgency > best_urgency:
                    best, best_start, best_urgency = other, start, urgency
        _exchange(queue, place, best)
        case = queue[place]
        ready[case.surgeon] = best_start + case.minutes
        left[case.surgeon] -= case.minutes
        rooms[case.room].free = best_start + case.minutes + turnover


@step
def _penalty(queue: Records, rooms: Records, ready: Ints, turnover: int) -> int:
    """Sets every start, and returns the penalty for the rooms' overflow."""
    for room in rooms:
        room.free = 0
    for surgeon in range(len(ready)):
        ready[surgeon] = 0
    for case in queue:
        room = rooms[case.room]
        case.start = max(room.free, ready[case.surgeon])
        ready[case.surgeon] = case.start + case.minutes
        room.free = case.start + case.minutes + turnover
    total = 0
    for room in rooms:
        total += room.weight * max(0, room.free - room.capacity)
    return total


@step
def _reweigh(rooms: Records) -> int:
    """Returns the penalty at the new weights."""
    total = 0
    for room in rooms:
        room.is_over = room.free > room.capacity
        change = room.weight // 5 if room.is_over else -1 - room.weight // (10 * len(rooms))
        room.weight = min(_MOST_WEIGHT, max(_LEAST_WEIGHT, room.weight + change))
        total += room.weight * max(0, room.free - room.capacity)
    return total


@step
def _make_move(queue: Records, move: int, first: int, second: int, source: int, target: int) -> None:
    if move <= _SWAP_PLACES:
        queue[first].room, queue[second].room = target, source
        if move == _SWAP_PLACES:
            _exchange(queue, first, second)
    elif move <= _REQUEUE:
        queue[first].room = target
        direction = 1 if second > first else -1
        for place in range(first, second, direction):
            _exchange(queue, place, place + direction)
    else:
        for case in queue[first:second]:
            if case.room == source or case.room == target:
                case.room = source + target - case.room


@kernel
def _improve(
    queue: Records,
    trial: Records,
    rooms: Records,
    ready: Ints,
    left: Ints,
    turnover: int,
    rng: Rng,
    work: int,
) -> bool:
    count, trials = len(queue), 0
    _dispatch(queue, rooms, ready, left, turnover, rng)
    for case in queue:
        rooms[case.room].load += case.minutes + turnover
    penalty, temperature = _penalty(queue, rooms, ready, turnover), 0.0
    for room in rooms:
        temperature += 0.01 * _LEAST_WEIGHT * room.load / count
    while penalty and work > 0:
        if trials % (_TRIALS_A_SWEEP_A_CASE * count) == 0:
            _penalty(queue, rooms, ready, turnover)
            penalty = _reweigh(rooms)
        trials += 1
        work -= 50
        first, second = below(rng, count), below(rng, count)
        for _ in range(len(rooms) if below(rng, 5) else 0):
            if rooms[queue[first].room].is_over:
                break
            first = below(rng, count)
            work -= 3
        move, source, target = _MOVES[below(rng, len(_MOVES))], queue[first].room, queue[second].room
        shifted = queue[first].minutes - queue[second].minutes
        if _RELOCATE <= move <= _REQUEUE:
            target = below(rng, len(rooms)) if move == _RELOCATE else source
            shifted = 0 if target == source else queue[first].minutes + turnover
        elif move >= _SWAP_STRETCHES:
            first, second = min(first, second), count if move == _SWAP_TAILS else max(first, second) + 1
            shifted = 0
            for case in queue[first:second]:
                shifted += (case.minutes + turnover) * ((case.room == source) - (case.room == target))
            work -= second - first
        limit = penalty + acceptance_threshold(rng, temperature)
        giver, taker = rooms[source], rooms[target]
        # A room overflows by at least its load, which rules out most moves before any start is set.
        at_least = giver.weight * max(0, giver.load - shifted - giver.capacity)
        at_least += taker.weight * max(0, taker.load + shifted - taker.capacity)
        if at_least > limit if source != target else move >= _SWAP_STRETCHES:
            continue
        work -= 6 * count
        for place in range(count):
            trial[place] = queue[place]
        _make_move(trial, move, first, second, source, target)
        result = _penalty(trial, rooms, ready, turnover)
        if result <= limit:
            penalty = result
            giver.load -= shifted
            taker.load += shifted
            work -= 6 * count
            # In order of start, a stretch of the queue is a stretch of the day.
            for place in range(count):
                at = place
                while at and queue[at - 1].start > trial[place].start:
                    queue[at] = queue[at - 1]
                    at -= 1
                queue[at] = trial[place]
    return penalty == 0
