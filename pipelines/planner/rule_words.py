"""What each of the solver's rules asks, with clock times and names. None is for a rule of another kind."""

import math
import re
from collections.abc import Iterator, Sequence

from pipelines.planner.published import PublishedDay
from pipelines.reports.formatting import count, duration
from solver_core import Case, Day, SurgeonRules
from solver_core.interface import HALF_DAY_MINUTES, known_rooms, overtime_cap

MOST_LISTED = 6
# In a reason, each rule's key comes after one of these words, and before its subjects in brackets.
_KEY = re.compile(
    r"(?:^no plan obeys |\), |\) together with |(?<=_surgeon), |(?<=_surgeon) together with )([a-z_]+)"
)


def case_rule(day: PublishedDay, pinned: Day, key: str, case: Case) -> str | None:
    name = day.name(case.id)
    match key:
        case "locked" | "keep_overlong":
            return f"{name} must stay as booked, at {day.where(day.booked[case.id])}"
        case "pinned_start":
            return f"{name} is pinned to {day.clock(case.pinned_start or 0)}"
        case "rooms":
            if case.pinned_start is not None and case.rooms:
                return f"{name} is pinned to {case.rooms[0]}"
            allowed = case.rooms or day.cases[case.id].rooms
            return f"{name} may only use {listed(allowed, 'or')}" if allowed else f"{name} may use no room"
        case "max_move":
            cap = pinned.max_move if case.max_move is None else case.max_move
            return f"{name} must start within {duration(cap or 0)} of {day.clock(case.start or 0)}"
        case "position":
            return f"{name} must be {case.position} in its room"
    return None


def surgeon_rule(day: PublishedDay, pinned: Day, key: str, surgeon: str) -> str | None:
    rules = pinned.surgeons.get(surgeon, SurgeonRules())
    match key:
        case "earliest":
            return f"{surgeon} cannot start before {day.clock(rules.earliest or 0)}"
        case "latest":
            return f"{surgeon} must finish by {day.clock(rules.latest or 0)}"
        case "max_spread":
            return f"{surgeon} may stay at most {duration(rules.max_spread or 0)}"
        case "max_added_spread":
            caps = [cap for cap in (rules.max_added_spread, pinned.max_added_spread) if cap is not None]
            return f"{surgeon} may stay at most {duration(min(caps, default=0))} longer than booked"
        case "half_day":
            opens, middle, closes = (day.clock(half * HALF_DAY_MINUTES) for half in range(3))
            return f"{surgeon} has a half day, either {opens} to {middle} or {middle} to {closes}"
        case "keep_order":
            return f"the cases of {surgeon} must stay in their booked order"
        case "one_room_per_surgeon":
            return f"{surgeon} must work in one room"
    return None


def day_rule(pinned: Day, key: str, subject: str = "") -> str | None:
    match key:
        case "rooms":
            return f"the day has only {count(len(pinned.rooms or ()), 'open room')}"
        case "max_long_rooms":
            return f"at most {count(pinned.max_long_rooms or 0, 'room')} may work the long shift"
        case "recovery_beds":
            return f"recovery has {count(pinned.recovery_beds or 0, 'bed')}"
        case "one_room_per_surgeon":
            return "each surgeon must work in one room"
        case "equipment":
            return f"the hospital has {pinned.equipment.get(subject, 0)} of {subject}"
        case "anaesthetist":
            return f"{subject} can cover {count(pinned.anaesthetists.get(subject, 1), 'room')} at a time"
    return None


def why_no_plan(day: PublishedDay, pinned: Day, status: str, reason: str | None) -> list[str]:
    """An opening sentence, then each rule that the solver's reason names."""
    if status == "failed":
        return ["Planning this day failed. Ask whoever runs orsched to look at its report."]
    if status != "infeasible":
        return ["No plan that obeys every rule was found in the time allowed, though one may exist."]
    rules = list(dict.fromkeys(_conflicting(day, pinned, reason or "")))
    if not rules:
        return ["No plan fits this day's cases into its shifts."]
    opening = "No plan can meet all of these together:"
    return [opening, *map(sentence, [*rules, *_limits(day, pinned, reason or "")])]


def _limits(day: PublishedDay, pinned: Day, reason: str) -> Iterator[str]:
    """What the reason leaves unsaid, as it is true of every plan: the work to fit, and the day's hours."""
    named = [name for name in pinned.lists() if re.search(rf"surgeon {re.escape(name)}[:;)]", reason)]
    for name in named[:MOST_LISTED]:
        yield f"{name} has {duration(sum(case.minutes for case in pinned.lists()[name]))} of cases"
    cases = [case for case in pinned.cases if re.search(rf"case {re.escape(case.id)}[:;)]", reason)]
    for case in cases[:MOST_LISTED]:
        yield f"{day.name(case.id)} takes {duration(case.minutes)}"
    cap = overtime_cap(pinned, day.inputs.options)
    closing = "" if math.isinf(cap) else f", and must finish by {day.clock(max(pinned.shifts) + int(cap))}"
    yield f"the rooms open at {day.clock(0)}{closing}"


def _conflicting(day: PublishedDay, pinned: Day, reason: str) -> Iterator[str]:
    parts = _KEY.split(reason)
    for key, subjects in zip(parts[1::2], parts[2::2], strict=True):

        def names(subject: str, subjects: str = subjects) -> bool:
            return bool(re.search(rf"(?:^ \(|; ){subject}(?:[:;)]|$)", subjects))

        found = [case_rule(day, pinned, key, c) for c in pinned.cases if names(f"case {re.escape(c.id)}")]
        found += [
            surgeon_rule(day, pinned, key, s) for s in pinned.lists() if names(f"surgeon {re.escape(s)}")
        ]
        found += [day_rule(pinned, key, e) for e in pinned.equipment if names(rf"\d+ of {re.escape(e)}")]
        anaesthetists = sorted({case.anaesthetist for case in pinned.cases if case.anaesthetist})
        found += [
            day_rule(pinned, key, a) for a in anaesthetists if names(rf"{re.escape(a)} covers \d+ rooms?")
        ]
        if key == "rooms" and subjects.startswith(" (the day has") and (closed := _closed(day, pinned)):
            found = [f"{listed(closed)} {'is' if len(closed) == 1 else 'are'} closed", *found]
        yield from filter(None, found or [day_rule(pinned, key)])
        if more := re.search(r"; (\d+) more(?:\)|$)", subjects):
            yield f"the same goes for {more[1]} more"
    if "overlong list" in reason:
        whose = listed([name for name in pinned.overlong_surgeons() if name in reason])
        needs = "stays as booked" if pinned.keep_overlong else f"needs a room to itself from {day.clock(0)}"
        yield f"a list that is longer than any shift ({whose}) {needs}"


def _closed(day: PublishedDay, pinned: Day) -> list[str]:
    return [room for room in known_rooms(day.inputs.day) if room not in (pinned.rooms or ())]


def listed(names: Sequence[str], word: str = "and") -> str:
    shown = list(names[:MOST_LISTED]) + [f"{len(names) - MOST_LISTED} more"] * (len(names) > MOST_LISTED)
    return f" {word} ".join([", ".join(shown[:-1]), shown[-1]] if len(shown) > 1 else shown)


def sentence(words: str) -> str:
    """Only the page's own opening words get a capital, as a name keeps its spelling."""
    is_ours = words.split(" ")[0] in ("a", "at", "case", "each", "recovery", "the")
    return f"{words[0].upper()}{words[1:]}." if is_ours else f"{words}."
