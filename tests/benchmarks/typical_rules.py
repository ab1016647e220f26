"""Adds seeded rules, of the kind and number that a hospital has, to a day with booked starts and rooms."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

from solver_core import Case, Day, SurgeonRules


def with_rules(day: Day, kind: str, seed: int = 0) -> Day:
    """`kind` is a key of KINDS. Overlong lists are kept as booked, as the rules would seldom allow more."""
    rng = random.Random(f"{day.name} {kind} {seed}")
    for add in KINDS[kind]:
        day = add(day, rng)
    return replace(day, keep_overlong=True)


def _each_case(day: Day, change: Callable[[Case], dict]) -> Day:
    return replace(day, cases=tuple(replace(case, **change(case)) for case in day.cases))


def _some_surgeons(day: Day, rng: random.Random, share: float) -> list[str]:
    surgeons = [surgeon for surgeon in day.lists() if surgeon not in day.overlong_surgeons()]
    return rng.sample(surgeons, min(len(surgeons), max(1, round(share * len(surgeons)))))


def _windows(day: Day, rng: random.Random) -> Day:
    """A third of the surgeons ask for something that their booked day nearly gives them."""
    surgeons = {}
    for surgeon in _some_surgeons(day, rng, 1 / 3):
        own = day.lists()[surgeon]
        minutes = sum(case.minutes for case in own)
        first, last = min(case.start for case in own), max(case.start + case.minutes for case in own)
        wishes = [
            SurgeonRules(earliest=max(0, min(first, max(day.shifts) - minutes) - 60)),
            SurgeonRules(latest=max(last, minutes) + 60),
            SurgeonRules(max_spread=minutes + len(own) * day.turnover + 60),
            SurgeonRules(half_day=True),
            SurgeonRules(keep_order=True),
        ]
        surgeons[surgeon] = rng.choice(wishes)
    return replace(day, surgeons=surgeons)


def _eligibility(day: Day, rng: random.Random) -> Day:
    """Only the booked rooms and two spares exist, and a fifth of the surgeons need one of two rooms."""
    rooms = sorted({case.room for case in day.cases})
    allowed = {
        surgeon: tuple(sorted({case.room for case in day.lists()[surgeon]} | {rng.choice(rooms)}))
        for surgeon in _some_surgeons(day, rng, 1 / 5)
    }
    day = _each_case(day, lambda case: {"rooms": allowed.get(case.surgeon)})
    return replace(day, rooms=(*rooms, "spare 1", "spare 2"))


def _equipment(day: Day, rng: random.Random) -> Day:
    needing = {case.id for case in day.cases if rng.random() < 0.15}
    minutes = sum(case.minutes for case in day.cases if case.id in needing)
    day = _each_case(day, lambda case: {"equipment": ("c-arm",) if case.id in needing else ()})
    return replace(day, equipment={"c-arm": 1 + int(minutes / (0.7 * min(day.shifts)))})


def _locks(day: Day, rng: random.Random) -> Day:
    """One in ten surgeons has a first case that cannot move."""
    firsts = [min(day.lists()[name], key=lambda case: case.start) for name in _some_surgeons(day, rng, 0.1)]
    locked = {case.id for case in firsts if 0 <= case.start <= max(day.shifts) - case.minutes}
    return _each_case(day, lambda case: {"locked": case.id in locked})


def _max_move(day: Day, _rng: random.Random) -> Day:
    """Two hours, except for lists booked past the longest shift, which could not obey it."""
    late = {case.surgeon for case in day.cases if case.start + case.minutes > max(day.shifts)}
    return _each_case(day, lambda case: {"max_move": None if case.surgeon in late else 120})


def _turnovers(day: Day, rng: random.Random) -> Day:
    turnover = {surgeon: rng.choice([10, 15, 30]) for surgeon in day.lists()}
    return _each_case(day, lambda case: {"turnover": turnover[case.surgeon]})


def _overtime(day: Day, _rng: random.Random) -> Day:
    return replace(day, max_overtime=45)


def _recovery_beds(day: Day, rng: random.Random) -> Day:
    """Beds for about 1.6 times the day's mean need, which the cheapest plans often pass."""
    day = _each_case(day, lambda _case: {"recovery_minutes": rng.choice([45, 60, 90])})
    minutes = sum(case.recovery_minutes for case in day.cases)
    return replace(day, recovery_beds=1 + round(1.6 * minutes / max(day.shifts)))


def _overlap(day: Day, _rng: random.Random) -> Day:
    return replace(day, surgeon_overlap=30)


def _positions(day: Day, rng: random.Random) -> Day:
    """About one case in sixteen goes first, and one in twenty-five last, each of another surgeon."""
    surgeons = _some_surgeons(day, rng, len(day.cases) / 10 / len(day.lists()))
    chosen = {
        rng.choice(day.lists()[name]).id: "first" if rng.random() < 0.6 else "last" for name in surgeons
    }
    return _each_case(day, lambda case: {"position": chosen.get(case.id)})


def _anaesthetists(day: Day, _rng: random.Random) -> Day:
    """Each covers two rooms at once, and is given the lists of three booked rooms while those fit."""
    rooms, name_of, minutes = sorted({case.room for case in day.cases}), {}, Counter()
    for surgeon, own in day.lists().items():
        name, length = f"a{rooms.index(own[0].room) // 3}", sum(case.minutes for case in own)
        if length <= min(day.shifts) and minutes[name] + length <= 1.6 * min(day.shifts):
            name_of[surgeon] = name
            minutes[name] += length
    day = _each_case(day, lambda case: {"anaesthetist": name_of.get(case.surgeon)})
    return replace(day, anaesthetists=dict.fromkeys(minutes, 2))


FIRST_KINDS = {
    "surgeons": [_windows, lambda day, _: replace(day, max_added_spread=60)],
    "max_move": [_max_move],
    "rooms": [_eligibility],
    "equipment": [_equipment],
    "turnover": [_turnovers],
    "overtime": [_overtime],
    "one_room": [lambda day, _: replace(day, one_room_per_surgeon=True)],
    "mixed": [_windows, _eligibility, _equipment, _locks],
    "mixed_more": [_windows, _eligibility, _equipment, _locks, _max_move, _overtime],
}
"""Those that every release knows."""
KINDS = FIRST_KINDS | {
    "recovery_beds": [_recovery_beds],
    "overlap": [_overlap],
    "position": [_positions],
    "anaesthetists": [_anaesthetists],
}
