"""Splits a plan into the smallest groups of moves that can each be applied alone to the booked day."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import combinations, islice
from typing import NamedTuple

from pipelines.pricing.comparison import Comparison, PricedPlan
from pipelines.pricing.staffing import most_long_rooms, staffed
from solver_core.interface import Placement, Violation, staff, stretches, violations

Group = frozenset[str]
"""The ids of some cases that move."""

# Two groups are one proposal when either changes the other's worth by more than so many staffed minutes.
MOST_INTERPLAY_MINUTES = 15
_MOST_TRIALS = 200


class Proposal(NamedTuple):
    cases: tuple[str, ...]
    """The cases that it moves, in order of new start."""
    savings: float
    expected_savings: float | None
    delay_minutes_saved: float | None
    """Expected, so None under `staffing`, like the savings above."""
    rooms_freed: tuple[str, ...]
    rooms_shortened: tuple[str, ...]
    rooms_added: tuple[str, ...]
    """Opened, or put on the long shift."""
    in_unusual_rooms: tuple[str, ...]
    """Those of its cases that go to a room which is not usual for them."""
    gain: float = 0
    """Its worth by all that the objective counts. It is not stored."""

    @property
    def worth(self) -> float:
        return self.savings if self.expected_savings is None else self.expected_savings


def proposals_of(whole: Comparison) -> list[Proposal]:
    """Most valuable first. Each has what it saves alone, so together they need not add up to the plan.

    Groups are joined past `max_proposal_surgeons` only where they would otherwise break a rule.
    """
    splitter = _Splitter(whole)
    parts = [(splitter.alone(group), group) for group in splitter.groups()]
    parts.sort(key=lambda part: (-part[0].headline_savings, -part[0].gain))
    return [_proposal(group, part) for part, group in parts]


class _Splitter:
    """A surgeon gives one answer, so it starts from each one's moves, and joins those that need others."""

    def __init__(self, whole: Comparison) -> None:
        self._whole, self._old, self._new = whole, whole.booked.placement, whole.plan.placement
        # What is wrong with the bookings is the hospital's own, and no proposal's fault.
        most_long = most_long_rooms(whole.booked, whole.plan.day)
        self._day = replace(whole.plan.day, tolerate_booked=True, max_long_rooms=most_long)
        self._options = whole.plan.options
        self._most_surgeons = self._day.max_proposal_surgeons if self._options.plans_for_risk else None
        # Not a cached method, whose cycle would keep each day's draws until the collector next runs.
        self._priced: dict[Group, Comparison] = {}
        # A check needs no more long shifts than the cases force, which spares it a simulation.
        self._on_short_shifts = replace(self._day, max_long_rooms=0)

    def alone(self, group: Group) -> Comparison:
        if group not in self._priced:
            self._priced[group] = self._price(group)
        return self._priced[group]

    def groups(self) -> list[Group]:
        lists = ([case.id for case in own] for own in self._day.lists().values())
        groups = [moved for own in lists if (moved := Group(i for i in own if self._old[i] != self._new[i]))]
        # A draft may break rules as a whole, and joining more moves would not mend those.
        ends = (Group(), Group().union(*groups)) if groups else ()
        known = {str(own) for end in ends for own in self._faults(end)}
        shifts = self._changing_shifts()
        # Under a limit, the moves that need each other must come together before others take their places.
        while shifts and self._most_surgeons is None:
            groups = _joined(groups, shifts.pop(0))
        settled: set[Group] = set()
        while len(groups) > 1:
            if group := next((group for group in groups if group not in settled), Group()):
                settled.add(group)
                groups = _joined(groups, group | self._needed_by(group, groups, known))
            elif shifts:
                joined = _joined(groups, shifts.pop(0))
                groups = joined if self._is_small(joined[-1]) else groups
            elif pair := self._closest_pair(groups):
                groups = _joined(groups, pair)
            else:
                break
        return groups

    def _is_small(self, group: Group) -> bool:
        surgeons = {case.surgeon for case in self._day.cases if case.id in group}
        return self._most_surgeons is None or len(surgeons) <= self._most_surgeons

    def _changing_shifts(self) -> list[Group]:
        """For each room whose shift changes, the cases that must all move for that. Savings come first."""
        before, after = _shifts(self._whole.booked), _shifts(self._whole.plan)
        changes = sorted(
            (after.get(room, 0) - before.get(room, 0), room) for room in before.keys() | after.keys()
        )
        return [
            Group(id_ for id_ in self._new if self._bears_on(id_, room, change))
            for change, room in changes
            if change
        ]

    def _bears_on(self, id_: str, room: str, change: int) -> bool:
        """A case that fits the time which its room has already is no reason to staff that room longer."""
        if change < 0:
            return self._old[id_][0] == room
        (own, start), minutes = self._new[id_], next(c.minutes for c in self._day.cases if c.id == id_)
        paid = stretches(self._whole.booked.paid.get(room, ()))
        return own == room and not any(since <= start <= until - minutes for since, until in paid)

    def _needed_by(self, group: Group, groups: Sequence[Group], known: Collection[str]) -> Group:
        """The other moves without which this group breaks a rule; as far as is known, where it names none."""
        faults = [own for own in self._faults(group) if own not in known]
        if not faults:
            return Group()
        others = Group().union(*groups) - group
        named, rooms = others & {id_ for fault in faults for id_ in fault.cases}, self._rooms(group)
        suspects = named or Group(id_ for id_ in others if rooms & self._rooms([id_])) or others
        if self._most_surgeons is None:
            return suspects
        # A fault may name more cases than have to move, as when several share a recovery unit.
        rest = sorted((other for other in groups if other != group), key=suspects.isdisjoint)
        sizes = range(1, min(self._most_surgeons, len(groups)))
        trials = (group.union(*some) for size in sizes for some in combinations(rest, size))
        for trial in islice(filter(self._is_small, trials), _MOST_TRIALS):
            if all(fault in known for fault in self._faults(trial)):
                return trial
        return suspects

    def _closest_pair(self, groups: Sequence[Group]) -> Group | None:
        """Two groups in one room that change each other's worth much, or where one only helps the other."""
        limit = self._whole.prices.rates.money(MOST_INTERPLAY_MINUTES, 0)
        pairs: list[tuple[float, Group]] = []
        for first, second in combinations(groups, 2):
            if self._rooms(first) & self._rooms(second) and self._is_small(first | second):
                gains = self.alone(first).gain, self.alone(second).gain
                interplay = self.alone(first | second).gain - sum(gains)
                if abs(interplay) > limit or min(gains) <= 0 < interplay:
                    if self._most_surgeons is None:
                        return first | second
                    pairs.append((interplay, first | second))
        # Under a limit a group has few places to give, so they go to those that help it most.
        return max(pairs, key=lambda pair: pair[0])[1] if pairs else None

    def _rooms(self, ids: Iterable[str]) -> set[str]:
        return {places[id_][0] for id_ in ids for places in (self._old, self._new)}

    def _faults(self, group: Group) -> Iterable[Violation]:
        rooms = staff(self._on_short_shifts, self._options, self._placement(group))
        return violations(self._day, rooms, self._options)

    def _placement(self, group: Group) -> Placement:
        return {**self._old, **{id_: self._new[id_] for id_ in group}}

    def _price(self, group: Group) -> Comparison:
        """As the day is judged once all other moves have been refused or declined."""
        whole = self._whole
        if len(group) == whole.plan.asks.moved:
            return whole
        return replace(whole, plan=staffed(whole.booked, self._placement(group), tolerates_booked=True))


def _joined(groups: Sequence[Group], ids: Group) -> list[Group]:
    """With every group that has one of these cases made into one."""
    together = Group().union(*(group for group in groups if group & ids))
    return [*(group for group in groups if not group & ids), *([together] if together else [])]


def _shifts(figures: PricedPlan) -> dict[str, int]:
    return {room.room: room.shift for room in figures.rooms}


def _proposal(group: Group, part: Comparison) -> Proposal:
    plan, was, now = part.plan, part.booked.expected, part.plan.expected
    before, after = _shifts(part.booked), _shifts(plan)
    moved = sorted(
        (case for case in plan.day.cases if case.id in group), key=lambda c: plan.placement[c.id][1]
    )
    touched = sorted(before.keys() | after.keys())
    return Proposal(
        cases=tuple(case.id for case in moved),
        savings=part.savings,
        expected_savings=part.expected_savings,
        delay_minutes_saved=round(was.delay_minutes - now.delay_minutes, 2) if was and now else None,
        rooms_freed=tuple(room for room in touched if room not in after),
        rooms_shortened=tuple(room for room in touched if 0 < after.get(room, 0) < before.get(room, 0)),
        rooms_added=tuple(room for room in touched if after.get(room, 0) > before.get(room, 0)),
        in_unusual_rooms=tuple(case.id for case in moved if not case.is_usual(plan.placement[case.id][0])),
        gain=part.gain,
    )
