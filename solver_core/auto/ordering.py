"""Turns a packing into a schedule in which no surgeon is in two places and no room runs over.

Cases are started in the order of a queue, each as soon as its room and its surgeon are free. Annealing
changes the queue and the rooms until nothing overflows. A room that stays over grows dearer, which pushes
its overflow on to rooms that may have a way to absorb it.
"""

import numpy as np

from solver_core.auto.compiled import NEVER, Ints, Records, Rng, below, kernel, step, tolerance
from solver_core.auto.problem import Layout, Problem

_CASE = np.dtype([(name, np.int64) for name in ("number", "minutes", "surgeon", "room", "start", "wish")])
_ROOM = np.dtype([(name, np.int64) for name in ("capacity", "load", "free", "price", "is_over")])
_LEAST_PRICE, _MOST_PRICE = 100, 100_000
_PULL = 5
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


def order(problem: Problem, capacities: Ints, room: Ints, rng: Rng, work: int) -> Layout | None:
    """A valid layout in rooms of these capacities, starting from `room`; None if none is found."""
    return _search(problem, capacities, Layout(room, np.zeros_like(room)), 0, rng, work)


def mend(problem: Problem, capacities: Ints, sketch: Layout, rng: Rng, work: int) -> Layout | None:
    """A valid layout whose starts are near those of an invalid sketch; None if none is found."""
    firmly = _search(problem, capacities, sketch, _PULL, rng, work // 2)
    return firmly or _search(problem, capacities, sketch, 1, rng, work // 2)


def _search(
    problem: Problem, capacities: Ints, begin: Layout, pull: int, rng: Rng, work: int
) -> Layout | None:
    """`pull` is the price of a minute's drift from the given starts. With none, they are ignored."""
    queue, rooms = np.zeros(len(begin.room), _CASE), np.zeros(len(capacities), _ROOM)
    numbers = queue["number"] = np.argsort(begin.start, kind="stable")
    queue["minutes"], queue["surgeon"] = problem.minutes[numbers], problem.surgeon[numbers]
    queue["room"], queue["wish"] = begin.room[numbers], begin.start[numbers]
    rooms["capacity"], rooms["price"] = capacities, _LEAST_PRICE
    ready, left = np.zeros_like(problem.list_minutes), problem.list_minutes.copy()
    if not _anneal(queue, queue.copy(), rooms, ready, left, problem.turnover, pull, rng, work):
        return None
    layout = Layout(np.empty_like(begin.room), np.empty_like(begin.room))
    layout.room[queue["number"]], layout.start[queue["number"]] = queue["room"], queue["start"]
    return layout


@step
def _exchange(queue: Records, first: int, second: int) -> None:
    one, other = queue[first], queue[second]
    one.number, other.number = other.number, one.number
    one.minutes, other.minutes = other.minutes, one.minutes
    one.surgeon, other.surgeon = other.surgeon, one.surgeon
    one.wish, other.wish = other.wish, one.wish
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
def _penalty(queue: Records, rooms: Records, ready: Ints, turnover: int, pull: int) -> tuple[int, int]:
    """Sets every start, and returns the prices of the rooms' overflow and of the cases' drift."""
    for room in rooms:
        room.free = 0
    for surgeon in range(len(ready)):
        ready[surgeon] = 0
    drift = 0
    for case in queue:
        room = rooms[case.room]
        case.start = max(room.free, ready[case.surgeon])
        ready[case.surgeon] = case.start + case.minutes
        room.free = case.start + case.minutes + turnover
        drift += abs(case.start - case.wish)
    total = 0
    for room in rooms:
        total += room.price * max(0, room.free - room.capacity)
    return total, pull * drift


@step
def _reprice(rooms: Records) -> int:
    """Returns the penalty at the new prices."""
    total = 0
    for room in rooms:
        room.is_over = room.free > room.capacity
        change = room.price // 5 if room.is_over else -1 - room.price // (10 * len(rooms))
        room.price = min(_MOST_PRICE, max(_LEAST_PRICE, room.price + change))
        total += room.price * max(0, room.free - room.capacity)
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
def _anneal(
    queue: Records,
    trial: Records,
    rooms: Records,
    ready: Ints,
    left: Ints,
    turnover: int,
    pull: int,
    rng: Rng,
    work: int,
) -> bool:
    count, trials = len(queue), 0
    if not pull:
        _dispatch(queue, rooms, ready, left, turnover, rng)
    for case in queue:
        rooms[case.room].load += case.minutes + turnover
    (penalty, drift), temperature = _penalty(queue, rooms, ready, turnover, pull), 0.0
    for room in rooms:
        temperature += 0.01 * _LEAST_PRICE * room.load / count
    while penalty and work > 0:
        if trials % (_TRIALS_A_SWEEP_A_CASE * count) == 0:
            _penalty(queue, rooms, ready, turnover, pull)
            penalty = _reprice(rooms)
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
        limit = penalty + tolerance(rng, temperature)
        giver, taker = rooms[source], rooms[target]
        # A room overflows by at least its load, which rules out most moves before any start is set.
        at_least = giver.price * max(0, giver.load - shifted - giver.capacity)
        at_least += taker.price * max(0, taker.load + shifted - taker.capacity)
        if at_least > limit + drift // 4 if source != target else move >= _SWAP_STRETCHES:
            continue
        work -= 6 * count
        for place in range(count):
            trial[place] = queue[place]
        _make_move(trial, move, first, second, source, target)
        result, new_drift = _penalty(trial, rooms, ready, turnover, pull)
        if result + new_drift <= limit + drift:
            penalty, drift = result, new_drift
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
