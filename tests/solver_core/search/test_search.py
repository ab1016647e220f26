"""The annealing by itself, with no bound to stop it and no CP-SAT to finish its work."""

import math
import random
import re
from dataclasses import replace

import numba
import numpy as np
import pytest

from solver_core import Case, Day, Options, SurgeonRules, solve
from solver_core.engines.auto.repair import repair_by_annealing
from solver_core.model.budget import MILLISECOND, Budget
from solver_core.model.cost import Terms, cost_of, disruption, disruption_weights, expected_cost_weights
from solver_core.model.instance import Instance, Mix
from solver_core.model.plan import placement_of, starts_of
from solver_core.model.scenarios import REPORTED_DRAWS
from solver_core.model.shifts import staff
from solver_core.search import Aim, Cooling, Search
from solver_core.search.terms.scenarios import _run_scenarios
from solver_core.verifier import obeys
from tests.benchmarks.generated_days import generate_days
from tests.benchmarks.typical_rules import KINDS, with_rules
from tests.solver_core.engines.test_expected_cost import RISK, uncertain

OPTIONS = Options()
COOLING = Cooling(hot=50, cold=5, first_penalty=4, least_penalty=4)
PLANTED_RULES = ["windows", "rooms", "equipment", "order", "one room", "beds", "position", "anaesthetists"]


def search_of(day, options=OPTIONS):
    return Search(Instance(day, options), Budget(options))


def planted_day(seed, rules):
    """About 35 cases that fill 8 rooms to 95%, under rules that this hidden plan only just obeys.

    The bookings are shuffled, so they give no hint of it.
    """
    rng, cases, surgeons = random.Random(seed), [], {}
    for room in range(8):
        start, surgeon, line = 0, 0, []
        while (minutes := min(rng.randrange(50, 170), 456 - start)) >= 30:
            surgeon += rng.random() < 0.4
            line.append(Case(f"c{room}-{start}", f"s{room}-{surgeon}", minutes, start, f"r{room}"))
            start += minutes + 10
        if "position" in rules:
            line[0], line[-1] = replace(line[0], position="first"), replace(line[-1], position="last")
        cases += line
    for number, case in enumerate(cases):
        extras = {
            "rooms": {"rooms": (case.room, f"r{rng.randrange(8)}") if rng.random() < 0.4 else None},
            "equipment": {"equipment": ("x",) if rng.random() < 0.3 else ()},
            "beds": {"recovery_minutes": 60},
            "anaesthetists": {"anaesthetist": f"a{int(case.room[1]) // 2}"},
        }
        cases[number] = replace(
            case, **{key: value for rule in rules for key, value in extras.get(rule, {}).items()}
        )
    day = Day(
        "planted",
        (480,),
        tuple(cases),
        10,
        keep_order="order" in rules,
        one_room_per_surgeon="one room" in rules,
    )
    for name, own in day.lists().items() if "windows" in rules else ():
        surgeons[name] = SurgeonRules(earliest=own[0].start - 40, latest=own[-1].start + own[-1].minutes + 40)
    spans = [(c.start, c.start + c.minutes) for c in cases if c.equipment]
    beds = [(c.start + c.minutes, c.start + c.minutes + 60) for c in cases]
    offsets = {name: rng.randrange(-200, 200) for name in day.lists()}
    return replace(
        day,
        cases=tuple(
            replace(c, start=c.start + offsets[c.surgeon], room=f"r{rng.randrange(8)}") for c in cases
        ),
        surgeons=surgeons,
        equipment={"x": peak(spans)},
        recovery_beds=peak(beds) if "beds" in rules else None,
        anaesthetists={f"a{pair}": 2 for pair in range(4)},
    )


def peak(spans):
    return max((sum(begins <= minute < ends for begins, ends in spans) for minute, _ in spans), default=0)


@pytest.mark.parametrize("rules", [*([rule] for rule in PLANTED_RULES), PLANTED_RULES[:5]], ids=" ".join)
@pytest.mark.parametrize("seed", range(3))
def test_it_finds_a_planted_plan_on_a_full_day(rules, seed):
    day = planted_day(seed, rules)
    search = search_of(day)
    run = search.run(search.booked, Mix(0, 8), Aim(Terms()), Cooling(10, 3, 1, 1), 500 * MILLISECOND)
    assert run.best
    rooms = staff(day, OPTIONS, run.best)
    assert obeys(day, rooms)
    assert len(rooms) == 8


@pytest.mark.parametrize("seed", range(6))
def test_it_matches_the_disruption_that_cpsat_proves_least(seed):
    day = planted_day(seed, PLANTED_RULES[seed : seed + 1])
    day = replace(day, cases=tuple(case for case in day.cases if case.id < "c2"))
    exact, search = solve(day, Options(engine="cpsat", effort=5)), search_of(day)
    aim, mix = Aim(disruption_weights(OPTIONS)), Mix(0, len(exact.rooms))
    assert (
        search.run(search.booked, mix, aim, COOLING._replace(hot=200), 60 * MILLISECOND).cost
        == exact.disruption
    )


@pytest.mark.parametrize("kind", KINDS)
def test_what_it_calls_valid_is_valid_and_costs_what_the_model_says(kind):
    day = with_rules(generate_days("h2", 1)[0], kind)
    for options, day in ((OPTIONS, day), (RISK, uncertain(day))):  # noqa: B020
        search = search_of(day, options)
        aim = (
            Aim(expected_cost_weights(RISK), draws=REPORTED_DRAWS)
            if options is RISK
            else Aim(disruption_weights(OPTIONS))
        )
        mix = Mix(0, len({case.room for case in day.cases}))
        run = search.run(search.booked, mix, aim, COOLING, 80 * MILLISECOND)
        rooms = staff(day, options, run.best)
        assert obeys(day, rooms, options)
        if options is RISK:
            assert run.cost == pytest.approx(cost_of(day, RISK, rooms), abs=0.3)
        else:
            assert run.cost == disruption(day, OPTIONS, starts_of(rooms))


def test_it_trades_staffing_against_cases_retimed():
    day = Day("d", (480,), (Case("a", "s", 200, 0, "r1"), Case("b", "t", 200, 0, "r2")))
    search = search_of(day, RISK)
    for weight, cost in ((479, 480 + 479), (481, 960)):
        aim = Aim(Terms(staffed=1, overtime=1.5, retimed=weight), draws=1)
        assert search.run(search.booked, Mix(0, 2), aim, COOLING, MILLISECOND).cost == cost


def test_a_repair_by_annealing_changes_one_case_of_each_clashing_pair():
    cases = [Case(f"c{r}{n}", f"s{r}{n}", 100, 110 * n, f"r{r}") for r in range(8) for n in range(4)]
    accepted = {case.id: (case.room, case.start) for case in cases}
    longer = tuple(replace(case, minutes=150) if case.id in ("c00", "c31", "c62") else case for case in cases)
    day = Day("d", (480,), longer, 10, rooms=tuple(f"r{r}" for r in range(10)))
    rooms = repair_by_annealing(Instance(day), Budget(OPTIONS), accepted)
    assert obeys(day, rooms)
    assert sum(place != accepted[id_] for id_, place in placement_of(rooms).items()) == 3


def test_past_the_deadline_a_run_only_judges_its_seed():
    [day] = generate_days("h3", 1)
    search = search_of(day, Options(time_limit=1e-9))
    run = search.run(search.booked, Mix(0, 1), Aim(Terms()), COOLING, 10**15)
    assert (run.best, run.cost) == (None, math.inf)


def test_the_compiler_vectorises_the_replay_in_32_bits():
    replay = numba.njit(
        lambda ends, lengths, ticks: _run_scenarios(
            (ends[0], ends[1], lengths, lengths), ends[2], ends[3], ticks
        )
    )
    ends, lengths = np.array([[5, 50], [30, 0], [0, 0], [0, 0]], np.int32), np.array([7, 7], np.int32)
    assert replay(ends, lengths, tuple(np.array([20, 3, 4], np.int32))) == (6 + 33, True)
    assert ends[3].tolist() == [33, 60]
    code = replay.inspect_llvm(replay.signatures[0])
    assert re.search(r"smax\.\w*v\d+i32", code)
    assert not re.search(r"smax\.\w*v\d+i64", code)
