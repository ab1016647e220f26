"""Chooses an engine for a day and loads only that one."""

from collections.abc import Callable
from functools import cache
from importlib import import_module

from solver_core.model.day import Day
from solver_core.model.errors import UnsupportedRuleError
from solver_core.model.options import Engine, Options
from solver_core.model.plan import Room
from solver_core.model.rules_in_force import rules_in_force
from solver_core.outcome import Outcome
from solver_core.overlong import own_room

Search = Callable[[Day, Options], Outcome]


def engine_for(day: Day, options: Options) -> Search:
    """The search for a valid day, imported and compiled. Raises UnsupportedRuleError."""
    rules = rules_in_force(day)
    # The paper has its own cap on long shifts, and no other rule.
    if options.engine == "paper" and (refused := [rule for rule in rules if rule != "max_long_rooms"]):
        raise UnsupportedRuleError(
            f"day {day.name}: the paper engine cannot honour {', '.join(refused)}; use auto or cpsat"
        )
    return load_engine(options.engine, bool(rules))


@cache
def load_engine(engine: Engine, with_rules: bool) -> Search:
    import_module("solver_core.model.naming")
    if engine == "cpsat":
        from solver_core.cpsat import solve_exactly

        return solve_exactly if with_rules else _around_overlong(solve_exactly)
    if engine == "paper":
        from solver_core import paper

        return _around_overlong(paper.solve_base)
    if with_rules:
        from solver_core.rules import engine as rules_engine

        load_engine("auto", False)
        rules_engine.warm_up()
        return rules_engine.solve_with_rules
    from solver_core import auto

    auto.warm_up()
    return _around_overlong(auto.solve_base)


def split_overlong(day: Day, options: Options) -> tuple[Day, tuple[Room, ...]]:
    """The day without its overlong lists, and their own rooms. It keeps no rule but `max_long_rooms`."""
    overlong = day.overlong_surgeons()
    cases, own_rooms = tuple(day.cases), []
    if overlong:
        lists = day.lists()
        cases = tuple(case for case in cases if case.surgeon not in overlong)
        own_rooms = [own_room(day, lists[surgeon], options) for surgeon in overlong]
    shifts = tuple(sorted(set(day.shifts)))
    return Day(day.name, shifts, cases, day.turnover, max_long_rooms=day.max_long_rooms), tuple(own_rooms)


def _around_overlong(solve_base: Search) -> Search:
    def search(day: Day, options: Options) -> Outcome:
        rest, own_rooms = split_overlong(day, options)
        outcome = solve_base(rest, options) if rest.cases else Outcome((), 0)
        rooms = None if outcome.rooms is None else (*outcome.rooms, *own_rooms)
        return Outcome(rooms, outcome.lower_bound + len(own_rooms) * max(day.shifts))

    return search
