"""Small days, and their optimum by trying everything."""

import math
from dataclasses import replace

from solver_core import Case, Day, Plan, verify


def day_of(shifts, *lists, turnover=0, **rules):
    cases = tuple(
        Case(f"c{surgeon}.{index}", f"s{surgeon}", minutes)
        for surgeon, lengths in enumerate(lists)
        for index, minutes in enumerate(lengths)
    )
    return Day("day", tuple(sorted(set(shifts))), cases, turnover, **rules)


def random_day(random, shifts, cases, **keys):
    """No list is overlong. Lengths cluster at the shifts' halves and ends, where the proofs are tight."""
    short, long = shifts[0], shifts[-1]
    edges = [short // 2, short // 2 + 1, long // 2, long // 2 + 1, long // 3 + 1, short, short + 1]
    lists = [[]]
    for _ in range(cases):
        minutes = random.choice(
            [random.choice(edges), random.randint(1, long // 4), random.randint(1, short)]
        )
        minutes = max(1, min(long, minutes))
        if lists[-1] and (sum(lists[-1]) + minutes > long or random.random() < 0.25):
            lists.append([])
        lists[-1].append(minutes)
    return day_of(shifts, *lists, **keys)


def verified_cost(day, rooms):
    if rooms is None:
        return math.inf
    named = tuple(replace(room, room=f"r{number}") for number, room in enumerate(rooms))
    cost = sum(room.shift for room in rooms)
    figures = {"staffed_minutes": cost, "overtime_minutes": 0, "cost": cost, "lower_bound": 0}
    assert verify(day, Plan(name=day.name, rooms=named, status="feasible", **figures)) == [], day
    return cost


def optimum(day):
    """Try every order of the cases and every room for each. Infinite when no plan exists."""
    states = {(frozenset(day.cases), (), frozenset())}
    for _ in day.cases:
        states = {following for state in states for following in _with_one_more_case(day, *state)}
    mixes = ([min(shift for shift in day.shifts if shift >= end) for end in ends] for _, ends, _ in states)
    cap = math.inf if day.max_long_rooms is None else day.max_long_rooms
    allowed = (mix for mix in mixes if len(mix) - mix.count(day.shifts[0]) <= cap)
    return min(map(sum, allowed), default=math.inf)


def _with_one_more_case(day, waiting, room_ends, surgeon_ends):
    for case in waiting:
        rest = waiting - {case}
        for room, room_end in enumerate([*room_ends, -day.turnover]):
            end = max(room_end + day.turnover, dict(surgeon_ends).get(case.surgeon, 0)) + case.minutes
            if end <= day.shifts[-1]:
                ends = dict(surgeon_ends) | {case.surgeon: end}
                still_needed = frozenset((other.surgeon, ends.get(other.surgeon, 0)) for other in rest)
                yield rest, tuple(sorted([*room_ends[:room], end, *room_ends[room + 1 :]])), still_needed
