"""A peer for the benchmark: expected cost as a sample-average model in CP-SAT, for days with no rule."""

from itertools import combinations

from ortools.sat.python import cp_model

from solver_core import Day
from solver_core.model.plan import Placement
from solver_core.model.scenarios import draw_lengths

GRID = 5
SCALE = 20
"""Makes the contract's weights whole."""


def plan_by_sample_average(day: Day, hint: Placement, draws: int, seconds: float) -> Placement:
    """The best placement found from the hint, which comes back if none is."""
    model, cases, count = cp_model.CpModel(), day.cases, range(len(day.cases))
    lengths = draw_lengths(cases, draws).round().astype(int).tolist()
    short, long, overlong = min(day.shifts), max(day.shifts), day.overlong_surgeons()
    names = sorted({case.room for case in cases} | {room for room, _ in hint.values()})
    horizon = 3 * long
    marks = list(range(0, horizon, GRID))
    start = [
        model.new_int_var_from_domain(cp_model.Domain.from_values([*marks, max(0, c.start)]), "")
        for c in cases
    ]
    room = [model.new_int_var(0, len(names) - 1, "") for _ in cases]
    begins = [[model.new_int_var(0, 2 * horizon, "") for _ in range(draws)] for _ in cases]
    is_open, is_long = ([model.new_bool_var("") for _ in names] for _ in range(2))
    shift = [
        short * opened + (long - short) * longer for opened, longer in zip(is_open, is_long, strict=True)
    ]
    over = [[model.new_int_var(0, 3 * horizon, "") for _ in range(draws)] for _ in names]
    cost = SCALE * draws * sum(shift) + SCALE * 3 // 2 * sum(map(sum, over))
    for i, case in enumerate(cases):
        inside = [model.new_bool_var("") for _ in names]
        model.add_exactly_one(inside)
        model.add(room[i] == sum(number * chosen for number, chosen in enumerate(inside)))
        for r, chosen in enumerate(inside):
            model.add_implication(chosen, is_open[r])
            model.add_hint(chosen, names[r] == hint[case.id][0])
            if day.max_overtime is not None and case.surgeon not in overlong:
                model.add(start[i] + case.minutes <= shift[r] + day.max_overtime).only_enforce_if(chosen)
            for s in range(draws):
                model.add(over[r][s] >= begins[i][s] + lengths[i][s] - shift[r]).only_enforce_if(chosen)
        retimed, moved = model.new_bool_var(""), model.new_int_var(0, 2 * horizon, "")
        model.add(start[i] == case.start).only_enforce_if(~retimed)
        model.add_abs_equality(moved, start[i] - case.start)
        model.add_hint(start[i], hint[case.id][1])
        for begun in begins[i]:
            model.add(begun >= start[i])
        cost += SCALE * sum(begun - start[i] for begun in begins[i])
        cost += draws * (SCALE * 20 * retimed + SCALE * 2 * (1 - inside[names.index(case.room)]) + moved)
    for i, j in combinations(count, 2):
        together, first = model.new_bool_var(""), model.new_bool_var("")
        model.add(room[i] == room[j]).only_enforce_if(together)
        model.add(room[i] != room[j]).only_enforce_if(~together)
        model.add_hint(first, hint[cases[i].id][1] <= hint[cases[j].id][1])
        gap = day.turnover * together if cases[i].surgeon == cases[j].surgeon else day.turnover
        for a, b, order in ((i, j, first), (j, i, ~first)):
            when = [order] if cases[i].surgeon == cases[j].surgeon else [order, together]
            model.add(start[a] + cases[a].minutes + gap <= start[b]).only_enforce_if(when)
            for s in range(draws):
                model.add(begins[a][s] + lengths[a][s] + gap <= begins[b][s]).only_enforce_if(when)
    model.minimize(cost)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return hint
    return {case.id: (names[solver.value(room[i])], solver.value(start[i])) for i, case in enumerate(cases)}
