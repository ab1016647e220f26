"""Says why a day has no plan, by finding a small set of rules that cannot all hold."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from solver_core.model.budget import Deadline
from solver_core.model.day import Case, Day, SurgeonRules
from solver_core.model.options import Options
from solver_core.model.rules_in_force import rules_in_force, surgeon_keys
from solver_core.rules.mixes import Mixes
from solver_core.rules.problem import Problem
from solver_core.rules.refuting import refuted, refuted_part

_MOST_NAMED = 6


class Rule(NamedTuple):
    """One rule for one subject, which can be dropped by itself. `kind` is the kind of subject."""

    key: str
    kind: str
    subject: str
    value: Any


def explain_unknown(day: Day) -> str:
    rules = ", ".join(rules_in_force(day)) or "the base model"
    return f"no plan was found within the work limit under {rules}; more effort or time may settle it"


def explain_conflict(day: Day, options: Options) -> str:
    """For a day proved infeasible. Each rule named is needed for the conflict, as far as could be proved."""
    deadline = Deadline(options)
    if not _too_few_minutes(Problem(day, options), deadline):
        day = refuted_part(Problem(day, options), deadline) or day
    rules = list(_single_rules(day))
    for test in (_plainly_impossible, _too_few_minutes, refuted):

        def conflict(some: list[Rule], test: Callable[[Problem, Deadline], bool] = test) -> bool:
            return not deadline.passed() and test(Problem(_with_only(day, some), options), deadline)

        if len(rules) > 1 and conflict(rules):
            rules = _needed(conflict, [], rules)
    return f"no plan obeys {_in_words(rules)}{_overlong_note(day, rules)}"


def _needed(conflict: Callable[[list[Rule]], bool], given: list[Rule], rules: list[Rule]) -> list[Rule]:
    """Those of `rules` that the conflict needs besides `given`, by halving (Junker's QuickXplain)."""
    if given and conflict(given):
        return []
    if len(rules) == 1:
        return rules
    first, second = rules[: len(rules) // 2], rules[len(rules) // 2 :]
    second = _needed(conflict, given + first, second)
    return _needed(conflict, given + second, first) + second


def _plainly_impossible(problem: Problem, _deadline: Deadline) -> bool:
    return problem.plainly_impossible()


def _too_few_minutes(problem: Problem, _deadline: Deadline) -> bool:
    if problem.plainly_impossible():
        return True
    if problem.day.rooms is None and problem.max_long_rooms is None:
        return False
    mixes = Mixes(problem)
    if problem.options.engine == "auto" and mixes.lower_bound() < math.inf:
        from solver_core.rules.relaxation import bound_by_base_model

        bound_by_base_model(problem, mixes)
    return mixes.lower_bound() == math.inf


def _single_rules(day: Day) -> Iterator[Rule]:
    """Rules for the whole day are split up, so that the reason can say whom they hit."""
    for key in ("rooms", "max_long_rooms"):
        if getattr(day, key) is not None:
            yield Rule(key, "day", "", getattr(day, key))
    if day.one_room_per_surgeon:
        yield Rule("one_room_per_surgeon", "day", "", True)
    yield from (Rule("equipment", "equipment", name, copies) for name, copies in day.equipment.items())
    for surgeon, own in day.lists().items():
        rules = day.surgeons.get(surgeon, SurgeonRules())
        caps = [cap for cap in (rules.max_added_spread, day.max_added_spread) if cap is not None]
        rules = replace(
            rules, keep_order=rules.keep_order or day.keep_order, max_added_spread=min(caps, default=None)
        )
        yield from (Rule(key, "surgeon", surgeon, getattr(rules, key)) for key in surgeon_keys(rules))
        for case in own:
            max_move = day.max_move if case.max_move is None else case.max_move
            for key, value in (
                ("locked", case.locked or None),
                ("rooms", case.rooms),
                ("max_move", max_move),
            ):
                if value is not None:
                    yield Rule(key, "case", case.id, value)


def _with_only(day: Day, rules: list[Rule]) -> Day:
    """Turnovers, `max_overtime` and `keep_overlong` stay: dropping them would not make the day easier."""
    values: dict[str, dict[str, dict[str, Any]]] = {"day": {}, "equipment": {}, "surgeon": {}, "case": {}}
    for rule in rules:
        values[rule.kind].setdefault(rule.subject, {})[rule.key] = rule.value
    cases = tuple(
        Case(
            *(case.id, case.surgeon, case.minutes, case.start, case.room),
            turnover=case.turnover,
            equipment=tuple(name for name in case.equipment if name in values["equipment"]),
            **values["case"].get(case.id, {}),
        )
        for case in day.cases
    )
    return Day(
        *(day.name, day.shifts, cases, day.turnover),
        max_overtime=day.max_overtime,
        keep_overlong=day.keep_overlong,
        equipment={name: day.equipment[name] for name in values["equipment"]},
        surgeons={surgeon: SurgeonRules(**own) for surgeon, own in values["surgeon"].items()},
        **values["day"].get("", {}),
    )


def _in_words(rules: list[Rule]) -> str:
    groups: dict[tuple[str, str], list[Rule]] = {}
    for rule in rules:
        groups.setdefault((rule.key, rule.kind), []).append(rule)
    phrases = []
    for (key, kind), group in groups.items():
        named = [_detail(rule) for rule in group[:_MOST_NAMED]]
        if len(group) > _MOST_NAMED:
            named.append(f"{len(group) - _MOST_NAMED} more")
        phrases.append(key if kind == "day" and group[0].value is True else f"{key} ({'; '.join(named)})")
    return " together with ".join([", ".join(phrases[:-1]), phrases[-1]] if len(phrases) > 1 else phrases)


def _detail(rule: Rule) -> str:
    if rule.kind == "day":
        return f"the day has {len(rule.value)}" if rule.key == "rooms" else str(rule.value)
    if rule.kind == "equipment":
        return f"{rule.value} of {rule.subject}"
    subject = f"{rule.kind} {rule.subject}"
    if rule.value is True:
        return subject
    return f"{subject}: {', '.join(rule.value) or 'none' if rule.key == 'rooms' else rule.value}"


def _overlong_note(day: Day, rules: list[Rule]) -> str:
    """Mentions the overlong lists that the rules bear on."""
    named = {(rule.kind, rule.subject) for rule in rules}
    lists, count_of_rooms = day.lists(), any(rule[:2] == ("rooms", "day") for rule in rules)
    contested = {case.room for case in day.cases if Rule("locked", "case", case.id, True) in rules}
    contested |= {name for rule in rules if rule[:2] == ("rooms", "case") for name in rule.value}
    concerned = [
        surgeon
        for surgeon in day.overlong_surgeons()
        if count_of_rooms
        or ("surgeon", surgeon) in named
        or (day.keep_overlong and any(case.room in contested for case in lists[surgeon]))
        or any(("case", case.id) in named for case in lists[surgeon])
        or any(("equipment", name) in named for case in lists[surgeon] for name in case.equipment)
    ]
    if not concerned:
        return ""
    whose = f"the overlong list of surgeon {concerned[0]}"
    if len(concerned) > 1:
        whose = f"each of {len(concerned)} overlong lists (surgeons {', '.join(concerned[:_MOST_NAMED])}"
        whose += ", ...)" if len(concerned) > _MOST_NAMED else ")"
    if day.keep_overlong:
        return f"; keep_overlong holds {whose} as booked"
    return f"; {whose} needs a room alone from minute 0 (keep_overlong would leave it as booked)"
