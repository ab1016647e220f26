"""Judges any placement of a day. Every table, page and command takes its figures from here."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import product

from pipelines.days.binding import day_as_booked_now, day_to_solve
from pipelines.days.record import DayRecord, Stage
from pipelines.days.requests import Place, Places, Requests
from pipelines.pricing.booked_side import at_baseline, booked_side
from pipelines.pricing.comparison import Comparison, PricedPlan
from pipelines.pricing.proposals import Proposal, proposals_of
from pipelines.pricing.staffing import most_long_rooms, staffed
from solver_core import Case, Day, Options, Room, Slot
from solver_core.interface import Violation, known_rooms, staff, violations

# A page shows the same few choices after every edit. Each keeps its forecast's draws.
JUDGEMENTS_REMEMBERED = 16

# These limit what is proposed. A manager, and a mend that has no other way, may go past them.
_ON_POSTPONING = ("major_case_minutes", "latest_postponed_end")
_FROM_THE_BASELINE = ("max_move", "keep_order", "max_added_spread", "grid", *_ON_POSTPONING)
SHARED_LIMITS = ("recovery_beds", "equipment", "anaesthetist")
# A booking outside the shifts is overtime, which the figures show, and no clash.
_OF_HOURS = ("opening", "closing", "overlong", "shifts", "max_long_rooms", "not_before")


@dataclass(frozen=True, eq=False)
class Judgement:
    day: DayRecord
    places: Places
    requests: Requests
    """Those that it was judged under, with `leaves_clashes` set exactly where that makes a difference."""
    plan: PricedPlan
    problems: tuple[Violation, ...]
    """What bars the placement from being accepted."""
    past_limits: tuple[Violation, ...]
    """The cases that it postpones further than any proposal would."""

    @cached_property
    def comparison(self) -> Comparison:
        return Comparison(booked_side(self.day), self.plan, self.day.prices)

    @property
    def savings(self) -> float:
        """The headline figure: expected savings under `expected_cost`, and else those at booked lengths."""
        return self.comparison.headline_savings

    @property
    def merit(self) -> tuple[float, float, int]:
        """Ranks placements of one day, the higher the better. Of equal gains, the one that asks less wins."""
        return self.comparison.gain, -self.plan.disruption, -self.plan.asks.room_changes

    @cached_property
    def moves(self) -> Places:
        """The new places of the cases that the bookings now have somewhere else."""
        day = self.day
        return {
            i: place for i, place in self.places.items() if place != day.current[i] and i not in day.cancelled
        }

    @cached_property
    def proposals(self) -> list[Proposal]:
        return proposals_of(Comparison(at_baseline(self.day), self.plan, self.day.prices))

    @cached_property
    def clashes(self) -> tuple[Violation, ...]:
        """What is wrong in the hospital's own bookings, and the placement leaves so."""
        as_booked = replace(day_as_booked_now(self.day, Requests()), tolerate_booked=False)
        found = violations(
            as_booked, _rooms_in(as_booked, self.day, self.places, self.plan), self.day.options
        )
        return tuple(
            fault
            for fault in found
            if fault.rule not in (*_OF_HOURS, *_FROM_THE_BASELINE)
            and self.moves.keys().isdisjoint(fault.cases)
            and fault not in self.problems
        )


def judge(day: DayRecord, places: Places, requests: Requests | None = None) -> Judgement:
    """`places` has each of the day's cases, and need not be valid. The requests default to the accepted ones.

    What is wrong only among cases that stay where the bookings have them is no problem of the placement's.
    """
    requests = day.requests if requests is None else day.bearing(requests)
    return _judge(day, frozenset(places.items()), requests, requests.leaves_clashes)


@lru_cache(maxsize=JUDGEMENTS_REMEMBERED)
def _judge(
    day: DayRecord, items: frozenset[tuple[str, Place]], requests: Requests, leaves_clashes: bool
) -> Judgement:
    given = dict(items)
    places = {id_: given[id_] for id_ in day.cases}
    strict = _judged(day, places, replace(requests, leaves_clashes=False))
    if not strict.problems and not leaves_clashes:
        return strict
    lenient = _judged(day, places, replace(requests, leaves_clashes=True))
    is_needed = not set(strict.problems) <= set(lenient.problems)
    return lenient if is_needed or (leaves_clashes and lenient.plan.rooms != strict.plan.rooms) else strict


def _judged(day: DayRecord, places: Places, requests: Requests) -> Judgement:
    plan = staffed(at_baseline(day), day.placement(places), tolerates_booked=requests.tolerates_booked)
    found = [] if day.stage is Stage.CARRIED_OUT else list(_violations(day, places, requests, plan))
    if requests.leaves_clashes:
        found = [fault for fault in found if not _is_the_hospitals_own(day, places, requests, fault)]
    problems = tuple(fault for fault in found if fault.rule not in _ON_POSTPONING)
    return Judgement(day, places, requests, plan, problems, tuple(f for f in found if f not in problems))


def _violations(day: DayRecord, places: Places, requests: Requests, plan: PricedPlan) -> Iterator[Violation]:
    """The verifier alone decides what is broken."""

    def verified(rules: Day) -> Iterator[Violation]:
        rooms = (*day.real_rooms, *known_rooms(rules)) if rules.rooms is None else rules.rooms
        rules = replace(rules, rooms=rooms, max_long_rooms=most_long_rooms(at_baseline(day), rules))
        return violations(rules, _rooms_in(rules, day, places, plan), day.options)

    as_booked_now = verified(day_as_booked_now(day, requests))
    if day.current == day.baseline:
        yield from as_booked_now
        return
    yield from (fault for fault in as_booked_now if fault.rule not in _FROM_THE_BASELINE)
    yield from (fault for fault in verified(day_to_solve(day, requests)) if fault.rule in _FROM_THE_BASELINE)


def _rooms_in(rules: Day, day: DayRecord, places: Places, plan: PricedPlan) -> tuple[Room, ...]:
    """The plan's rooms, in which a case that began early starts when it began."""
    if day.not_before is None:
        return plan.rooms
    began = {
        c.id: c.start or 0 for c in rules.cases if c.id in day.fixed and places[c.id] == day.current[c.id]
    }

    def slots(room: Room) -> Iterator[Slot]:
        return (Slot(slot.id, began.get(slot.id, slot.start)) for slot in room.cases)

    return tuple(
        replace(room, cases=tuple(sorted(slots(room), key=lambda s: s.start))) for room in plan.rooms
    )


def _is_the_hospitals_own(day: DayRecord, places: Places, requests: Requests, fault: Violation) -> bool:
    moved = [case for case in day.rules.cases if places[case.id] != day.current[case.id]]
    if not fault.cases or any(case.id in fault.cases for case in moved):
        return False
    if fault.rule in SHARED_LIMITS:
        # The verifier names only the first minute with too many, which could hide a later one.
        return not any(uses_limit(case, fault) for case in moved)
    if fault.rule in ("earliest", "latest") and (hours := requests.hours.get(fault.subject)):
        asked = getattr(hours, fault.rule)
        return asked is None or day.minute(asked) != fault.limit
    if fault.rule in ("rooms", "pinned_start"):
        return not any(i in requests.cases or places[i].room in requests.closed_rooms for i in fault.cases)
    return True


def uses_limit(case: Case, fault: Violation) -> bool:
    if fault.rule == "recovery_beds":
        return bool(case.recovery_minutes)
    return fault.subject in (case.equipment if fault.rule == "equipment" else (case.anaesthetist,))


def in_the_way_of(day: DayRecord, places: Places, requests: Requests, others: Collection[str]) -> set[str]:
    """The cases that are free to move, and need a room or a surgeon while one of `others` does."""
    if not others:
        return set()
    rules, placement = day_as_booked_now(day, requests), day.placement(places)
    placement = {
        **placement,
        **{c.id: (c.room or "", c.start or 0) for c in rules.cases if c.id in day.fixed},
    }
    free = [case for case in rules.cases if not case.locked and case.pinned_start is None]
    found = set()
    for other, case in product((other for other in rules.cases if other.id in others), free):
        is_near = placement[case.id][0] == placement[other.id][0] or case.surgeon == other.surgeon
        if is_near and case is not other:
            pair = replace(rules, cases=(other, case), tolerate_booked=False, keep_overlong=False)
            faults = violations(pair, staff(pair, Options(), placement), day.options)
            if any(fault.rule in ("turnover", "surgeon_overlap") for fault in faults):
                found.add(case.id)
    return found
