"""What each of the solver's rules asks, with clock times and names."""

import math
from collections.abc import Iterator, Sequence

from pipelines.days.requests import Pins
from pipelines.planner.published import PublishedDay
from pipelines.wording.formatting import MOST_LISTED, count, duration, listed
from solver_core.interface import HALF_DAY_MINUTES, Conflicting, Violation, overtime_cap


def rule_in_words(day: PublishedDay, pins: Pins, own: Violation | Conflicting) -> str:
    """A rule that has no words here is named by its key."""
    subject, limit = own.subject, own.limit
    match own.rule:
        case "locked" | "keep_overlong":
            return f"{day.name(subject)} must stay as booked, at {day.where(day.booked[subject])}"
        case "pinned_start":
            return f"{day.name(subject)} is pinned to {day.clock(limit)}"
        case "rooms" if not subject:
            return f"the day has only {count(len(limit), 'open room')}"
        case "rooms" if limit and subject in pins.cases:
            return f"{day.name(subject)} is pinned to {limit[0]}"
        case "rooms":
            allowed = listed(limit or day.cases[subject].rooms or (), "or")
            return f"{day.name(subject)} may {f'only use {allowed}' if allowed else 'use no room'}"
        case "max_move":
            booked = day.clock(day.cases[subject].start or 0)
            return f"{day.name(subject)} must start within {duration(limit)} of {booked}"
        case "position":
            return f"{day.name(subject)} must be {limit} in its room"
        case "grid":
            return f"{day.name(subject)} must start as booked, or on the {limit}-minute marks"
        case "earliest":
            return f"{subject} cannot start before {day.clock(limit)}"
        case "latest":
            return f"{subject} must finish by {day.clock(limit)}"
        case "max_spread":
            return f"{subject} may stay at most {duration(limit)}"
        case "max_added_spread":
            return f"{subject} may stay at most {duration(limit)} longer than booked"
        case "half_day":
            opens, middle, closes = (day.clock(half * HALF_DAY_MINUTES) for half in range(3))
            return f"{subject} has a half day, either {opens} to {middle} or {middle} to {closes}"
        case "keep_order":
            return f"the cases of {subject} must stay in their booked order"
        case "one_room_per_surgeon":
            return f"{subject or 'each surgeon'} must work in one room"
        case "overlong":
            alone = f"needs a room to itself from {day.clock(0)}, with no gaps"
            needs = "stays as booked" if day.inputs.day.keep_overlong else alone
            return f"the list of {subject} is longer than any shift, so it {needs}"
        case "max_long_rooms":
            return f"at most {count(limit, 'room')} may work the long shift"
        case "recovery_beds":
            return f"recovery has {count(limit, 'bed')}"
        case "equipment":
            return f"the hospital has {limit} of {subject}"
        case "anaesthetist":
            return f"{subject} can cover {count(limit, 'room')} at a time"
    return f"the rule {own.rule} must hold"


def why_no_plan(day: PublishedDay, pins: Pins, status: str, conflict: Sequence[Conflicting]) -> list[str]:
    """An opening sentence, then each rule in conflict."""
    if status == "failed":
        return ["Planning this day failed. Ask whoever runs orsched to look at its report."]
    if status != "infeasible":
        return ["No plan that obeys every rule was found in the time allowed, though one may exist."]
    if not conflict:
        return ["No plan fits this day's cases into its shifts."]
    lines = [*_conflicting(day, pins, conflict), *_limits(day, conflict)]
    opening = "No plan can meet all of these together:"
    if any((own.rule, own.kind) == ("rooms", "day") for own in conflict):
        opening = f"The day needs a room that it does not have. {opening}"
    return [opening, *map(sentence, lines)]


def _conflicting(day: PublishedDay, pins: Pins, conflict: Sequence[Conflicting]) -> Iterator[str]:
    for rule, kind in dict.fromkeys((own.rule, own.kind) for own in conflict):
        if (rule, kind) == ("rooms", "day") and (closed := sorted(pins.closed_rooms)):
            yield f"{listed(closed)} {'is' if len(closed) == 1 else 'are'} closed"
        alike = [own for own in conflict if (own.rule, own.kind) == (rule, kind)]
        yield from (rule_in_words(day, pins, own) for own in alike[:MOST_LISTED])
        if len(alike) > MOST_LISTED:
            yield f"the same goes for {len(alike) - MOST_LISTED} more"


def _limits(day: PublishedDay, conflict: Sequence[Conflicting]) -> Iterator[str]:
    """What the conflict leaves unsaid, as it is true of every plan: the work to fit, and the day's hours."""
    for name, ids in [*{own.subject: own.cases for own in conflict if own.kind == "surgeon"}.items()][
        :MOST_LISTED
    ]:
        yield f"{name} has {duration(sum(day.cases[id_].minutes for id_ in ids))} of cases"
    for id_ in [*dict.fromkeys(own.subject for own in conflict if own.kind == "case")][:MOST_LISTED]:
        yield f"{day.name(id_)} takes {duration(day.cases[id_].minutes)}"
    cap, longest = overtime_cap(day.inputs.day, day.inputs.options), max(day.inputs.day.shifts)
    closing = "" if math.isinf(cap) else f", and must finish by {day.clock(longest + int(cap))}"
    yield f"the rooms open at {day.clock(0)}{closing}"


def sentence(words: str) -> str:
    """Only the page's own opening words get a capital, as a name keeps its spelling."""
    is_ours = words.split(" ")[0] in ("a", "at", "case", "each", "recovery", "the")
    return f"{words[0].upper()}{words[1:]}." if is_ours else f"{words}."
