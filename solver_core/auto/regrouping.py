"""Moves cases between rooms, with every start and the cost held, so that fewer people change room.

Two rooms can trade all that they hold in a stretch of the day at whose ends neither is in mid-case. A walk
over such trades keeps cases in their booked rooms first, and each surgeon in one room second.
"""

import numpy as np
from scipy.optimize import linear_sum_assignment

from solver_core.auto.compiled import Ints, Records, Rng, below, kernel, step, tolerance
from solver_core.auto.problem import Layout, Problem

_CASE = np.dtype(
    [
        ("start", np.int64),
        ("free", np.int64),  # when its room is free again
        ("surgeon", np.int64),
        ("home", np.int64),  # the room that bears its booked room's name, or -1
        ("sibling", np.int64),  # another case of its surgeon, or itself
        ("room", np.int64),
        ("best_room", np.int64),
    ]
)
_STAY = 4
"""What a case in its booked room is worth, in rooms that a surgeon is spared."""
_ROUNDS = 3
_TRIALS_A_CASE = 60


def regroup(problem: Problem, layout: Layout, rng: Rng) -> Layout:
    """The same starts in as many rooms, with no more of them on the long shift."""
    by_start = np.argsort(layout.start, kind="stable")
    following = np.arange(1, len(by_start) + 1)
    following[problem.first_case[1:] - 1] = problem.first_case[:-1]
    names: dict[str | None, int] = {None: 0}
    booked = np.array([names.setdefault(case.room, len(names)) for case in problem.cases])[by_start]
    cases = np.zeros(len(by_start), _CASE)
    cases["start"], cases["free"] = layout.start[by_start], (layout.start + problem.size)[by_start]
    cases["surgeon"], cases["sibling"] = problem.surgeon[by_start], np.argsort(by_start)[following[by_start]]
    cases["best_room"] = np.unique(layout.room, return_inverse=True)[1][by_start]
    rooms = int(cases["best_room"].max()) + 1
    for _ in range(_ROUNDS):
        cases["room"] = cases["best_room"]
        cases["home"] = _homes(booked, cases["room"], rooms, len(names))
        visits = np.zeros((len(problem.list_minutes), rooms), dtype=np.int64)
        scratch = np.empty(len(cases), dtype=np.int64)
        if not _walk(
            cases, visits, scratch, problem.short + problem.turnover, _TRIALS_A_CASE * len(cases), rng
        ):
            break
    return Layout(cases["best_room"][np.argsort(by_start)], layout.start)


def _homes(booked: Ints, room: Ints, rooms: int, names: int) -> Ints:
    """Each case's home under the best matching of names to rooms. Name 0 stands for no booked room."""
    stays = np.bincount(booked * rooms + room, minlength=names * rooms).reshape(names, rooms)
    matched_names, matched_rooms = linear_sum_assignment(stays[1:], maximize=True)
    home = np.full(names, -1)
    home[matched_names + 1] = matched_rooms
    return home[booked]


@step
def _find_trade(
    cases: Records, chosen: int, target: int, stretches: int, short_close: int, trade: Ints
) -> int:
    """Lists the two rooms' cases in so many stretches from the chosen one's on, and returns their number."""
    source = cases[chosen].room
    count = busy_until = 0
    late_in_source = late_in_target = False
    for number in range(len(cases)):
        case = cases[number]
        if case.room == source or case.room == target:
            if case.start >= busy_until:
                if number <= chosen:
                    count = 0
                else:
                    stretches -= 1
            busy_until = max(busy_until, case.free)
            if stretches > 0:
                trade[count] = number
                count += 1
            if case.free > short_close:
                late_in_source |= case.room == source
                late_in_target |= case.room == target
    # Trading only some of a lone long room's late cases would need a second long room.
    splits_late_cases = False
    if late_in_source != late_in_target:
        late = traded = 0
        for case in cases:
            late += case.free > short_close and (case.room == source or case.room == target)
        for at in range(count):
            traded += cases[trade[at]].free > short_close
        splits_late_cases = 0 < traded < late
    return 0 if splits_late_cases else count


@step
def _make_trade(cases: Records, visits: Ints, trade: Ints, both_rooms: int) -> int:
    """Moves each case to the other of two rooms whose numbers add up to `both_rooms`; returns the gain."""
    gain = 0
    for number in trade:
        case = cases[number]
        visits[case.surgeon, case.room] -= 1
        gain += (visits[case.surgeon, case.room] == 0) - _STAY * (case.room == case.home)
        case.room = both_rooms - case.room
        gain += _STAY * (case.room == case.home) - (visits[case.surgeon, case.room] == 0)
        visits[case.surgeon, case.room] += 1
    return gain


@kernel
def _walk(cases: Records, visits: Ints, trade: Ints, short_close: int, trials: int, rng: Rng) -> bool:
    """Says whether it improved `best_room`."""
    for case in cases:
        visits[case.surgeon, case.room] += 1
    gain = best = 0
    for trial in range(trials):
        chosen, aim = below(rng, len(cases)), below(rng, 4)
        case = cases[chosen]
        source, target = case.room, case.home if aim < 2 else cases[case.sibling].room
        if aim == 3:
            target = below(rng, visits.shape[1])
        if target < 0 or target == source:
            continue
        stretches = 1 + below(rng, 3) if below(rng, 3) else len(cases)
        count = _find_trade(cases, chosen, target, stretches, short_close, trade)
        change = _make_trade(cases, visits, trade[:count], source + target)
        if -change > tolerance(rng, 1.5 * (1 - trial / trials)):
            _make_trade(cases, visits, trade[:count], source + target)
            continue
        gain += change
        if gain > best:
            best = gain
            for case in cases:
                case.best_room = case.room
    return best > 0
