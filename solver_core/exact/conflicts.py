"""Says why a day has no plan, by finding a small set of rules that cannot all hold."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from solver_core.exact.infeasibility import infeasible_part, proved_infeasible
from solver_core.model.budget import Budget
from solver_core.model.day import Case, Day, Interval, SurgeonRules
from solver_core.model.instance import Instance
from solver_core.model.naming import fresh_names, known_rooms
from solver_core.model.options import Options
from solver_core.model.overlong_choices import overlong_choices
from solver_core.model.plan import Conflicting
from solver_core.model.rules_in_force import rules_in_force, surgeon_keys

_MOST_NAMED = 6
_ON_POSTPONING = ("major_case_minutes", "latest_postponed_end")
Proof = Callable[[Instance, Budget], bool]


def explain_unknown(day: Day) -> str:
    rules = ", ".join(rules_in_force(day)) or "the base model"
    return f"no plan was found within the work limit under {rules}; more budget or time may settle it"


def explain_conflict(
    day: Day, options: Options, budget: Budget, counting: Proof
) -> tuple[str, tuple[Conflicting, ...]]:
    """The reason why a day is infeasible, and its rules. Each is needed, as far as could be proved.

    `counting` is a proof from the rooms' minutes, which is tried before the slower one by CP-SAT.
    """

    def proves(test: Proof, some: Day) -> bool:
        days, is_complete = overlong_choices(some, options)
        return is_complete and all(test(Instance(each, options), budget) for each in days)

    if not proves(counting, day) and (part := infeasible_part(Instance(day, options), budget)):
        day = part if not day.tolerate_booked or proves(proved_infeasible, part) else day
    rules = list(_single_rules(day))
    for test in (_plainly_infeasible, counting, proved_infeasible):

        def conflict(some: list[Conflicting], test: Proof = test) -> bool:
            return not budget.out_of_time() and proves(test, _with_only(day, some))

        if len(rules) > 1 and conflict(rules):
            rules = _needed(conflict, [], rules)
    overlong = [] if options.plans_for_risk and not day.keep_overlong else _overlong_concerned(day, rules)
    reason = f"no plan obeys {_in_words(rules) or 'the shifts with their overtime on this grid'}"
    rules += [Conflicting("overlong", "surgeon", surgeon, None) for surgeon in overlong]
    return reason + _overlong_note(day, overlong), tuple(_with_cases(day, own) for own in rules)


def _with_cases(day: Day, own: Conflicting) -> Conflicting:
    def subjects(case: Case) -> tuple[str | None, ...]:
        named = {"case": (case.id,), "surgeon": (case.surgeon,), "anaesthetist": (case.anaesthetist,)}
        return case.equipment if own.kind == "equipment" else named.get(own.kind, ())

    return own._replace(cases=tuple(case.id for case in day.cases if own.subject in subjects(case)))


def _needed(
    conflict: Callable[[list[Conflicting]], bool], given: list[Conflicting], rules: list[Conflicting]
) -> list[Conflicting]:
    """Those of `rules` that the conflict needs besides `given`, by halving (Junker's QuickXplain)."""
    if given and conflict(given):
        return []
    if len(rules) == 1:
        return rules
    first, second = rules[: len(rules) // 2], rules[len(rules) // 2 :]
    second = _needed(conflict, given + first, second)
    return _needed(conflict, given + second, first) + second


def _plainly_infeasible(instance: Instance, _budget: Budget) -> bool:
    return instance.plainly_infeasible()


def _single_rules(day: Day) -> Iterator[Conflicting]:
    """Rules for the whole day are split up, so that the reason can say whom they hit."""
    for key in ("rooms", "max_long_rooms", "recovery_beds", "not_before", *_ON_POSTPONING):
        if getattr(day, key) is not None:
            yield Conflicting(key, "day", "", getattr(day, key))
    if day.sessions is not None:
        yield Conflicting("sessions", "day", "", True)
    if day.one_room_per_surgeon:
        yield Conflicting("one_room_per_surgeon", "day", "", True)
    yield from (Conflicting("equipment", "equipment", name, copies) for name, copies in day.equipment.items())
    for name in dict.fromkeys(case.anaesthetist for case in day.cases if case.anaesthetist):
        yield Conflicting("anaesthetist", "anaesthetist", name, day.anaesthetists.get(name, 1))
    for surgeon, own in day.lists().items():
        rules = day.surgeons.get(surgeon, SurgeonRules())
        caps = [cap for cap in (rules.max_added_spread, day.max_added_spread) if cap is not None]
        rules = replace(
            rules,
            keep_order=rules.keep_order or day.keep_order,
            max_added_spread=min(caps, default=None),
            surgeon_overlap=None,
        )
        yield from (Conflicting(key, "surgeon", surgeon, getattr(rules, key)) for key in surgeon_keys(rules))
        for case in own:
            max_move = day.max_move if case.max_move is None else case.max_move
            for key, value in (
                ("locked", case.locked or None),
                ("rooms", case.rooms),
                ("max_move", max_move),
                ("pinned_start", case.pinned_start),
                ("position", case.position),
            ):
                if value is not None:
                    yield Conflicting(key, "case", case.id, value)


def _with_only(day: Day, rules: list[Conflicting]) -> Day:
    """Turnovers, overlaps, overtime and what lets bookings stand stay: the day is no easier without them."""
    values: dict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
    for surgeon in day.lists():
        values["surgeon"][surgeon] = {"surgeon_overlap": day.overlap_of(surgeon) or None}
    for own in rules:
        values[own.kind].setdefault(own.subject, {})[own.rule] = own.limit
    if (not_before := values["day"].get("", {}).get("not_before")) is not None:
        # A lock exempts a case from this rule, so without the lock the day could be harder.
        for case in day.cases:
            if case.locked and (case.start or 0) < not_before:
                values["case"].setdefault(case.id, {})["locked"] = True
    if day.sessions is not None:
        # Shifts could be harder than the sessions, so without the rule the rooms never close.
        binds = values["day"].get("", {}).get("sessions")
        values["day"].setdefault("", {})["sessions"] = day.sessions if binds else _never_closed(day)
    cases = tuple(
        Case(
            *(case.id, case.surgeon, case.minutes, case.start, case.room),
            turnover=case.turnover,
            recovery_minutes=case.recovery_minutes,
            anaesthetist=case.anaesthetist if case.anaesthetist in values["anaesthetist"] else None,
            equipment=tuple(name for name in case.equipment if name in values["equipment"]),
            **values["case"].get(case.id, {}),
        )
        for case in day.cases
    )
    return Day(
        *(day.name, day.shifts, cases, day.turnover),
        max_overtime=day.max_overtime,
        keep_overlong=day.keep_overlong,
        tolerate_booked=day.tolerate_booked,
        anaesthetists=day.anaesthetists,
        equipment={name: day.equipment[name] for name in values["equipment"]},
        surgeons={surgeon: SurgeonRules(**own) for surgeon, own in values["surgeon"].items()},
        **values["day"].get("", {}),
    )


def _never_closed(day: Day) -> dict[str, tuple[Interval, ...]]:
    instance, names = Instance(day), known_rooms(replace(day, rooms=None))
    names = [*names, *(day.rooms or fresh_names(names, len(day.cases) - len(names)))]
    return dict.fromkeys(names, ((instance.opens, instance.horizon),))


def _in_words(rules: list[Conflicting]) -> str:
    groups: dict[tuple[str, str], list[Conflicting]] = {}
    for own in rules:
        groups.setdefault((own.rule, own.kind), []).append(own)
    phrases = []
    for (key, kind), group in groups.items():
        named = [_detail(own) for own in group[:_MOST_NAMED]]
        if len(group) > _MOST_NAMED:
            named.append(f"{len(group) - _MOST_NAMED} more")
        phrases.append(key if kind == "day" and group[0].limit is True else f"{key} ({'; '.join(named)})")
    return " together with ".join([", ".join(phrases[:-1]), phrases[-1]] if len(phrases) > 1 else phrases)


def _detail(own: Conflicting) -> str:
    if own.kind == "day":
        return f"the day has {len(own.limit)}" if own.rule == "rooms" else str(own.limit)
    if own.kind == "equipment":
        return f"{own.limit} of {own.subject}"
    if own.kind == "anaesthetist":
        return f"{own.subject} covers {own.limit} room{'' if own.limit == 1 else 's'}"
    subject = f"{own.kind} {own.subject}"
    if own.limit is True:
        return subject
    return f"{subject}: {', '.join(own.limit) or 'none' if own.rule == 'rooms' else own.limit}"


def _overlong_concerned(day: Day, rules: list[Conflicting]) -> list[str]:
    """The surgeons whose overlong lists the rules bear on."""
    named = {(own.kind, own.subject) for own in rules}
    lists, hits_all = day.lists(), any(own[:2] == ("rooms", "day") for own in rules)
    hits_all |= not day.keep_overlong and any(own.rule == "not_before" for own in rules)
    contested = {case.room for case in day.cases if Conflicting("locked", "case", case.id, True) in rules}
    contested |= {name for own in rules if own[:2] == ("rooms", "case") for name in own.limit}
    return [
        surgeon
        for surgeon in day.overlong_surgeons()
        if hits_all
        or ("surgeon", surgeon) in named
        or (day.keep_overlong and any(case.room in contested for case in lists[surgeon]))
        or any(("case", case.id) in named for case in lists[surgeon])
        or any(("equipment", name) in named for case in lists[surgeon] for name in case.equipment)
    ]


def _overlong_note(day: Day, concerned: list[str]) -> str:
    if not concerned:
        return ""
    whose = f"the overlong list of surgeon {concerned[0]}"
    if len(concerned) > 1:
        whose = f"each of {len(concerned)} overlong lists (surgeons {', '.join(concerned[:_MOST_NAMED])}"
        whose += ", ...)" if len(concerned) > _MOST_NAMED else ")"
    if day.keep_overlong:
        return f"; keep_overlong holds {whose} as booked"
    if day.tolerate_booked:
        return f"; {whose} needs a room alone from minute 0, unless it stays as booked"
    return f"; {whose} needs a room alone from minute 0 (keep_overlong would leave it as booked)"
