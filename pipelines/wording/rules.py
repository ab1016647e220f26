"""What each of the solver's rules asks, with clock times and names."""

import math
from collections.abc import Iterator, Sequence

from pipelines.days.record import DayRecord, Fixed
from pipelines.days.requests import Requests
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import MOST_LISTED, count, duration, listed
from solver_core.interface import HALF_DAY_MINUTES, Conflicting, Violation, overtime_cap


def rule_in_words(day: DayRecord, requests: Requests, rule: Violation | Conflicting) -> str:
    """A rule that has no words here is named by its key."""
    subject, limit, words = rule.subject, rule.limit, DayWords(day)
    match rule.rule:
        case "locked" | "keep_overlong":
            why = (
                "has begun, and must stay"
                if day.fixed.get(subject) is Fixed.BEGUN
                else "must stay as booked,"
            )
            return f"{words.name(subject)} {why} at {words.where(day.current[subject])}"
        case "not_before":
            return f"nothing more can start before {words.clock(limit)}, as the day is under way"
        case "pinned_start":
            return f"{words.name(subject)} is pinned to {words.clock(limit)}"
        case "rooms" if not subject:
            return f"the day has only {count(len(limit), 'open room')}"
        case "rooms" if limit and subject in requests.cases:
            return f"{words.name(subject)} is pinned to {limit[0]}"
        case "rooms":
            allowed = listed(limit or next(c.rooms for c in day.rules.cases if c.id == subject) or (), "or")
            return f"{words.name(subject)} may {f'only use {allowed}' if allowed else 'use no room'}"
        case "max_move":
            booked = words.clock(day.minute(day.baseline[subject].start))
            return f"{words.name(subject)} must start within {duration(limit)} of {booked}"
        case "major_case_minutes":
            major = f"{words.name(subject)} is a major case, of" if subject else "a major case is one of"
            return f"{major} {duration(limit)} or more, and must not start later than booked"
        case "latest_postponed_end":
            name = words.name(subject) if subject else "a case"
            return f"{name} may start later than booked only if it finishes by {words.clock(limit)}"
        case "position":
            return f"{words.name(subject)} must be {limit} in its room"
        case "grid":
            return f"{words.name(subject)} must start as booked, or on the {limit}-minute marks"
        case "earliest":
            return f"{subject} cannot start before {words.clock(limit)}"
        case "latest":
            return f"{subject} must finish by {words.clock(limit)}"
        case "max_spread":
            return f"{subject} may stay at most {duration(limit)}"
        case "max_added_spread":
            return f"{subject} may stay at most {duration(limit)} longer than booked"
        case "half_day":
            opens, middle, closes = (words.clock(half * HALF_DAY_MINUTES) for half in range(3))
            return f"{subject} has a half day, either {opens} to {middle} or {middle} to {closes}"
        case "keep_order":
            return f"the cases of {subject} must stay in their booked order"
        case "one_room_per_surgeon":
            return f"{subject or 'each surgeon'} must work in one room"
        case "overlong":
            alone = f"needs a room to itself from {words.clock(0)}, with no gaps"
            needs = "stays as booked" if day.rules.keep_overlong else alone
            return f"the list of {subject} is longer than any shift, so it {needs}"
        case "max_long_rooms":
            return f"at most {count(limit, 'room')} may work the long shift"
        case "recovery_beds":
            return f"recovery has {count(limit, 'bed')}"
        case "equipment":
            return f"the hospital has {limit} of {subject}"
        case "anaesthetist":
            return f"{subject} can cover {count(limit, 'room')} at a time"
    return f"the rule {rule.rule} must hold"


def why_no_plan(
    day: DayRecord, requests: Requests, status: str, conflict: Sequence[Conflicting]
) -> list[str]:
    """An opening sentence, then each rule in conflict."""
    if status == "failed":
        return ["Planning this day failed. Ask whoever runs orsched to look at its report."]
    if status != "infeasible":
        return ["No plan that obeys every rule was found in the time allowed, though one may exist."]
    if not conflict:
        return ["No plan fits this day's cases into its shifts."]
    lines = [*_conflicting(day, requests, conflict), *_limits(day, conflict)]
    opening = "No plan can meet all of these together:"
    if any((rule.rule, rule.kind) == ("rooms", "day") for rule in conflict):
        opening = f"The day needs a room that it does not have. {opening}"
    return [opening, *map(sentence, lines)]


def _conflicting(day: DayRecord, requests: Requests, conflict: Sequence[Conflicting]) -> Iterator[str]:
    for key, kind in dict.fromkeys((rule.rule, rule.kind) for rule in conflict):
        if (key, kind) == ("rooms", "day") and (closed := sorted(requests.closed_rooms)):
            yield f"{listed(closed)} {'is' if len(closed) == 1 else 'are'} closed"
        alike = [rule for rule in conflict if (rule.rule, rule.kind) == (key, kind)]
        yield from (rule_in_words(day, requests, rule) for rule in alike[:MOST_LISTED])
        if len(alike) > MOST_LISTED:
            yield f"the same goes for {len(alike) - MOST_LISTED} more"


def _limits(day: DayRecord, conflict: Sequence[Conflicting]) -> Iterator[str]:
    """What the conflict leaves unsaid, as it is true of every plan: the work to fit, and the day's hours."""
    words = DayWords(day)
    for name, ids in [*{rule.subject: rule.cases for rule in conflict if rule.kind == "surgeon"}.items()][
        :MOST_LISTED
    ]:
        yield f"{name} has {duration(sum(day.cases[id_].minutes for id_ in ids))} of cases"
    for id_ in [*dict.fromkeys(rule.subject for rule in conflict if rule.kind == "case")][:MOST_LISTED]:
        yield f"{words.name(id_)} takes {duration(day.cases[id_].minutes)}"
    cap, longest = overtime_cap(day.rules, day.options), max(day.rules.shifts)
    closing = "" if math.isinf(cap) else f", and must finish by {words.clock(longest + int(cap))}"
    yield f"the rooms open at {words.clock(0)}{closing}"


def sentence(text: str) -> str:
    """Only the page's own opening words get a capital, as a name keeps its spelling."""
    is_ours = text.split(" ")[0] in ("a", "at", "case", "each", "nothing", "recovery", "the")
    return f"{text[0].upper()}{text[1:]}." if is_ours else f"{text}."
