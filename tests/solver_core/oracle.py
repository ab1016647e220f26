"""Random days of awkward shapes, and their true optima from a model that shares nothing with the engine."""

import itertools
import random
from dataclasses import replace

from ortools.sat.python import cp_model

from solver_core import Case, Day


def awkward_day(seed, most_cases=8, booked=True):
    """Long lists, odd sizes and any ratio of shifts, so that surgeons often decide the cost."""
    rng = random.Random(seed)
    long = rng.choice([12, 20, 37, 60, 101])
    shifts = rng.choice([(long,), (long, rng.randint(long // 4, long - 1)), (long * 2 // 3, long)])
    turnover = rng.choice([0, 0, 1, rng.randint(1, long // 4)])
    count, cases = rng.randint(2, most_cases), []
    for surgeon in itertools.count():
        total = rng.choice([long, rng.randint(long * 3 // 4, long), rng.randint(4, long)])
        cuts = sorted(rng.sample(range(1, total), rng.randint(0, 3)))
        start = rng.randint(-2, long // 3)
        for begin, end in itertools.pairwise([0, *cuts, total]):
            booking = (start, f"r{surgeon}") if booked else ()
            cases.append(Case(f"c{len(cases)}", f"s{surgeon}", end - begin, *booking))
            start += end - begin + rng.randint(0, long // 5)
        if len(cases) >= count:
            return Day(f"day-{seed}", shifts, tuple(cases[:count]), turnover)
    raise AssertionError


def planted_day(seed):
    """A day cut from a schedule that all but fills its rooms, and that schedule's (short, long) rooms."""
    rng = random.Random(seed)
    long = rng.choice([24, 60, 720, 997, 30_011])
    short, turnover = rng.randint(long // 4, long - 1), rng.choice([0, rng.randint(1, long // 12)])
    shorts, longs, spans = rng.randint(0, 4), rng.randint(1, 3), []
    for shift in [short] * shorts + [long] * longs:
        start = 0
        while start < shift:
            end = min(shift, start + rng.randint(long // 10, long * 3 // 5))
            spans.append((start, end))
            start = end + turnover + (rng.random() < 0.1)
    ready, cases = {}, []
    for start, end in sorted(spans):
        free = [surgeon for surgeon, minute in ready.items() if minute <= start]
        surgeon = rng.choice(free) if free and rng.random() < 0.7 else f"s{len(ready)}"
        ready[surgeon] = end
        cases.append(Case(f"c{len(cases)}", surgeon, end - start))
    rng.shuffle(cases)
    return Day(f"planted-{seed}", (long, short), tuple(cases), turnover), (shorts, longs)


def bin_packing(capacities, sizes):
    return Day("bins", capacities, tuple(Case(f"c{n}", f"s{n}", size) for n, size in enumerate(sizes)))


def named(rooms):
    return tuple(replace(room, room=f"room {number}") for number, room in enumerate(rooms))


def fits(day, shorts, longs):
    return _solve(_model(day, shorts, longs)[0]) is not None


def least_cost(day):
    short, long = min(day.shifts), max(day.shifts)
    return next(s * short + n * long for s, n in mixes(day) if fits(day, s, n))


def least_disruption(day, cost, weight=4):
    short, long = min(day.shifts), max(day.shifts)
    values = []
    for shorts, longs in mixes(day):
        if shorts * short + longs * long == cost:
            model, start = _model(day, shorts, longs)
            model.minimize(_disruption(model, day, start, weight))
            values.append(_solve(model))
    return min(value for value in values if value is not None)


def mixes(day):
    """Every (short rooms, long rooms) with no more rooms than cases, cheapest first."""
    short, long, most = min(day.shifts), max(day.shifts), len(day.cases)
    pairs = itertools.product(range(most + 1 if short < long else 1), range(most + 1))
    return sorted((p for p in pairs if 0 < sum(p) <= most), key=lambda p: p[0] * short + p[1] * long)


def _model(day, shorts, longs):
    model, start, held = cp_model.CpModel(), {}, []
    short, long = min(day.shifts), max(day.shifts)
    for own in day.lists().values():
        for case in own:
            start[case.id] = model.new_int_var(0, long - case.minutes, "")
            held.append(model.new_fixed_size_interval_var(start[case.id], case.minutes + day.turnover, ""))
        model.add_no_overlap(model.new_fixed_size_interval_var(start[c.id], c.minutes, "") for c in own)
    closed = model.new_fixed_size_interval_var(short + day.turnover, long - short, "")
    model.add_cumulative([*held, closed], [1] * len(held) + [shorts], shorts + longs)
    return model, start


def _disruption(model, day, start, weight):
    far, terms = 10 * max(day.shifts), []
    for own in day.lists().values():
        booked = [case for case in own if case.start is not None]
        for case in booked:
            terms.append(model.new_int_var(0, far, ""))
            model.add_abs_equality(terms[-1], start[case.id] - case.start)
        if booked == own:
            spread = max(c.start + c.minutes for c in own) - min(c.start for c in own)
            growth = model.new_int_var(0, far, "")
            for first, last in itertools.permutations(own, 2):
                model.add(growth >= start[last.id] + last.minutes - start[first.id] - spread)
            terms.append(weight * growth)
    return sum(terms)


def _solve(model):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    status = solver.solve(model)
    assert status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    return round(solver.objective_value) if status == cp_model.OPTIMAL else None
