"""Seeded days small enough for brute force, with chosen rules."""

import random
from dataclasses import replace

from solver_core import Case, Day, SurgeonRules

ROOMS = ("a", "b", "c")


def small_day(seed, rules=(), cases=4):
    """Bookings may overlap, start early or end late, and about one day in four has an overlong list."""
    rng = random.Random(f"{seed} {rules}")
    shifts = rng.choice([(300,), (180, 300), (240, 360)])
    if "max_long_rooms" in rules:
        shifts = rng.choice([(180, 300), (240, 360)])
    listed = [
        Case(
            f"c{n}",
            rng.choice("stu"),
            rng.choice([60, 60, 120, 120, 180]),
            _hours(rng, 0, 3),
            rng.choice(ROOMS),
        )
        for n in range(cases)
    ]
    if "keep_overlong" in rules or rng.random() < 0.1:
        listed[:2] = [
            replace(c, surgeon="v", minutes=240, start=c.start - _hours(rng, 0, 1)) for c in listed[:2]
        ]
    if "tolerate_booked" in rules:
        listed[-1] = replace(listed[-1], start=listed[-1].start + 60 * rng.choice([-2, 0, 3]))
    day = Day(f"small-{seed}", shifts, tuple(listed), rng.choice([0, 0, 60]))
    for rule in rules:
        day = RULES[rule](day, rng)
    return day


def _hours(rng, least, most):
    return 60 * rng.randint(least, most)


def _on_day(key, value):
    return lambda day, rng: replace(day, **{key: value(rng)})


def _on_cases(key, share, value):
    def add(day, rng):
        cases = (replace(c, **{key: value(rng)}) if rng.random() < share else c for c in day.cases)
        return replace(day, cases=tuple(cases))

    return add


def _on_surgeons(key, value):
    def add(day, rng):
        surgeons = dict(day.surgeons)
        for surgeon in rng.sample("stuv", 2):
            surgeons[surgeon] = replace(surgeons.get(surgeon, SurgeonRules()), **{key: value(rng)})
        return replace(day, surgeons=surgeons)

    return add


def _equipment(day, rng):
    day = replace(day, equipment={"robot": 1, "laser": rng.randint(1, 2)})
    return _on_cases("equipment", 0.7, lambda rng: tuple(rng.sample(["robot", "laser"], rng.randint(1, 2))))(
        day, rng
    )


def _anaesthetists(day, rng):
    day = replace(day, anaesthetists={"y": 2})
    return _on_cases("anaesthetist", 0.9, lambda rng: rng.choice("xxy"))(day, rng)


def _recovery_beds(day, rng):
    day = replace(day, recovery_beds=rng.randint(1, 2))
    return _on_cases("recovery_minutes", 0.9, lambda rng: _hours(rng, 1, 2))(day, rng)


def _overlap(day, rng):
    """Cases outlast the overlap by an hour at least, which keeps the best plans on whole hours."""
    cases = tuple(replace(case, minutes=max(120, case.minutes)) for case in day.cases)
    day = replace(day, cases=cases, surgeon_overlap=60)
    return _on_surgeons("surgeon_overlap", lambda rng: rng.choice([None, 0]))(day, rng)


RULES = {
    "rooms": _on_day("rooms", lambda rng: tuple(rng.sample([*ROOMS, "d"], rng.randint(2, 3)))),
    "max_long_rooms": _on_day("max_long_rooms", lambda rng: rng.randint(0, 1)),
    "max_move": _on_day("max_move", lambda rng: _hours(rng, 1, 2)),
    "max_added_spread": _on_day("max_added_spread", lambda rng: _hours(rng, 0, 2)),
    "keep_order": _on_day("keep_order", lambda rng: True),
    "max_overtime": _on_day("max_overtime", lambda rng: _hours(rng, 0, 2)),
    "not_before": _on_day("not_before", lambda rng: _hours(rng, 0, 2)),
    "major_case_minutes": _on_day("major_case_minutes", lambda rng: _hours(rng, 2, 3)),
    "latest_postponed_end": _on_day("latest_postponed_end", lambda rng: _hours(rng, 3, 5)),
    "one_room_per_surgeon": _on_day("one_room_per_surgeon", lambda rng: True),
    "keep_overlong": _on_day("keep_overlong", lambda rng: True),
    "tolerate_booked": _on_day("tolerate_booked", lambda rng: True),
    "equipment": _equipment,
    "locked": _on_cases("locked", 0.3, lambda rng: True),
    "case rooms": _on_cases("rooms", 0.6, lambda rng: tuple(rng.sample(ROOMS, rng.randint(1, 2)))),
    "case turnover": _on_cases("turnover", 0.6, lambda rng: _hours(rng, 0, 2)),
    "case max_move": _on_cases("max_move", 0.5, lambda rng: _hours(rng, 0, 2)),
    "earliest": _on_surgeons("earliest", lambda rng: _hours(rng, 0, 2)),
    "latest": _on_surgeons("latest", lambda rng: _hours(rng, 2, 5)),
    "max_spread": _on_surgeons("max_spread", lambda rng: _hours(rng, 2, 5)),
    "half_day": _on_surgeons("half_day", lambda rng: True),
    "surgeon max_added_spread": _on_surgeons("max_added_spread", lambda rng: _hours(rng, 0, 1)),
    "pinned_start": _on_cases("pinned_start", 0.3, lambda rng: _hours(rng, 0, 3)),
    "position": _on_cases("position", 0.5, lambda rng: rng.choice(["first", "last"])),
    "anaesthetist": _anaesthetists,
    "recovery_beds": _recovery_beds,
    "surgeon_overlap": _overlap,
    "surgeon keep_order": _on_surgeons("keep_order", lambda rng: True),
}


def mixed_rules(seed):
    """Without `not_before`, which its own tests add to these, and the limits on postponing."""
    rng = random.Random(seed)
    return tuple(
        rng.sample(
            sorted(RULES.keys() - {"not_before", "major_case_minutes", "latest_postponed_end"}),
            rng.randint(2, 6),
        )
    )
