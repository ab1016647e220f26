"""A proposal as a manager reads it: what it gains, and what it asks of whom."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import groupby
from typing import NamedTuple

from pipelines.pricing.proposals import Proposal
from pipelines.wording.formatting import clock, duration, listed, minutes_between, money, natural_order

LEAST_DELAY_MINUTES = 5
"""A smaller change in waiting is not worth a word."""
_UNNAMED = "list of "


class PlacedCase(NamedTuple):
    case_id: str
    surgeon: str
    booked_room: str
    booked_start: datetime
    new_room: str
    new_start: datetime
    planned_minutes: int = 0


def heading_in_words(proposal: Proposal, cases: Sequence[PlacedCase], day: date, currency: str) -> str:
    """What it costs people, and then what it gains. `cases` are all of the day's."""
    return " ".join([*_costs_to_people(proposal, cases, day), gain_in_words(proposal, currency)])


def _costs_to_people(proposal: Proposal, cases: Sequence[PlacedCase], day: date) -> Iterator[str]:
    """Of the proposal taken alone, at booked lengths."""
    booked = [case._replace(new_room=case.booked_room, new_start=case.booked_start) for case in cases]
    alone = [new if new.case_id in proposal.cases else old for old, new in zip(booked, cases, strict=True)]
    moved = [case for case in alone if case.case_id in proposal.cases]
    if last := max(filter(_is_retimed, moved), key=_end, default=None):
        was = _end(last._replace(new_start=last.booked_start))
        yield f"The last retimed patient would finish at {clock(_end(last), day)}, not {clock(was, day)}."
    were_first, are_first = _first_cases(booked), _first_cases(alone)
    displaced = [case for case in booked if case.case_id in were_first - are_first]
    for case in sorted(displaced, key=lambda case: (case.booked_start, natural_order(case.booked_room))):
        own = f"{clock(case.booked_start, day)} case of {_surgeon(case.surgeon)}"
        yield f"The {own} would no longer be first in its room."
    for surgeon in dict.fromkeys(case.surgeon for case in moved):
        if (longer := _spread(surgeon, alone) - _spread(surgeon, booked)) > 0:
            yield f"The day of {_surgeon(surgeon)} would be {duration(longer)} longer."


def _end(case: PlacedCase) -> datetime:
    return case.new_start + timedelta(minutes=case.planned_minutes)


def _first_cases(cases: Sequence[PlacedCase]) -> set[str]:
    opens = {case.new_room: case.new_start for case in sorted(cases, key=lambda c: c.new_start, reverse=True)}
    return {case.case_id for case in cases if case.new_start == opens[case.new_room]}


def _spread(surgeon: str, cases: Sequence[PlacedCase]) -> int:
    listed_cases = [case for case in cases if case.surgeon == surgeon]
    return minutes_between(min(case.new_start for case in listed_cases), max(map(_end, listed_cases)))


def gain_in_words(proposal: Proposal, currency: str) -> str:
    """Such as "Free OR 5, saving $7,200."."""
    saved = round(proposal.worth)
    delay = round(proposal.delay_minutes_saved or 0)
    steps = (
        ("free", proposal.rooms_freed),
        ("shorten the shift of", proposal.rooms_shortened),
        ("add staffed time in", proposal.rooms_added),
    )
    actions = [
        f"{verb} {listed([*map(_room, sorted(rooms, key=natural_order))])}" for verb, rooms in steps if rooms
    ]
    waiting = f", with {duration(delay)} {'less' if delay > 0 else 'more'} waiting"
    if abs(delay) < LEAST_DELAY_MINUTES:
        waiting = ""
    if not actions and delay >= LEAST_DELAY_MINUTES:
        actions, waiting = [f"cut waiting by {duration(delay)}"], ""
    action = ", and ".join(actions) or ("cut overtime" if saved > 0 else "rearrange some cases")
    price = f"{'saving' if saved > 0 else 'costing'} {money(abs(saved), currency)}" if saved else "at no cost"
    return f"{action[0].upper()}{action[1:]}, {price}{waiting}.{_despite_a_loss(proposal, currency)}"


def _despite_a_loss(proposal: Proposal, currency: str) -> str:
    """Why it is worth making, if it loses money at booked lengths."""
    if (loss := -round(proposal.savings)) <= 0:
        return ""
    if round(proposal.worth) > 0:
        cost = money(loss, currency)
        return f" At booked lengths it would cost {cost}, but it pays at the lengths that cases really take."
    if round(proposal.delay_minutes_saved or 0) >= LEAST_DELAY_MINUTES:
        return " It loses money, and is for the sake of the patients who would wait less."
    return ""


def asks_in_words(proposal: Proposal, cases: Sequence[PlacedCase], day: date) -> dict[str, str]:
    """A sentence for each surgeon whom it moves, those to ask first. `cases` are all of the day's."""
    in_order = sorted(cases, key=lambda case: case.new_start)
    moves: dict[str, list[PlacedCase]] = {}
    for case in in_order:
        if case.case_id in proposal.cases:
            moves.setdefault(case.surgeon, []).append(case)
    to_ask = [name for name, own in moves.items() if any(map(_is_retimed, own))]
    sentences = {}
    for name in [*to_ask, *(name for name in moves if name not in to_ask)]:
        clauses = [_clause(run, in_order, day) for run in _runs(name, in_order, moves[name])]
        opening = "Tell" if name not in to_ask else "Needs a yes from" if name == to_ask[0] else "And from"
        unusual = dict.fromkeys(c.new_room for c in moves[name] if c.case_id in proposal.in_unusual_rooms)
        flags = "".join(f" That team does not usually work in {_room(room)}." for room in unusual)
        sentences[name] = f"{opening} {_surgeon(name)}, whose {', and whose '.join(clauses)}.{flags}"
    return sentences


def _runs(surgeon: str, cases: Sequence[PlacedCase], moved: Sequence[PlacedCase]) -> list[list[PlacedCase]]:
    """The surgeon's moved cases that follow each other, as they did, in one room. Each run is one move."""
    own = [case for case in cases if case.surgeon == surgeon]
    booked = sorted(own, key=lambda case: case.booked_start)
    runs = groupby(own, lambda case: case in moved and (case.new_room, booked.index(case) - own.index(case)))
    return [list(run) for is_moved, run in runs if is_moved]


def _clause(run: Sequence[PlacedCase], cases: Sequence[PlacedCase], day: date) -> str:
    first, booked = run[0], clock(run[0].booked_start, day)
    is_whole = len(run) == sum(case.surgeon == first.surgeon for case in cases)
    what = "list" if is_whole else f"{booked} case" if len(run) == 1 else f"{len(run)} cases from {booked}"
    room, start = _room(first.new_room), clock(first.new_start, day)
    was = f" (booked {booked})" if is_whole and _is_retimed(first) else ""
    if not any(map(_is_retimed, run)):
        return f"{what} would move to {room} at the same time{'s' * (len(run) > 1)}"
    # A list that is spaced out or closed up starts one way and goes on another.
    last, ending = run[-1], ""
    if last.new_start - last.booked_start != first.new_start - first.booked_start:
        ending = (
            f", with the last case at {clock(last.new_start, day)} (booked {clock(last.booked_start, day)})"
        )
    if all(case.new_room == case.booked_room for case in run):
        return f"{what} would start at {start}{was}{ending}"
    earlier = [case for case in cases[: cases.index(first)] if case.new_room == first.new_room]
    if earlier and earlier[-1].surgeon != first.surgeon:
        return f"{what} would follow {_list_of(earlier[-1].surgeon)} in {room} from {start}{was}{ending}"
    return f"{what} would start in {room} at {start}{was}{ending}"


def _is_retimed(case: PlacedCase) -> bool:
    return case.new_start != case.booked_start


def _room(name: str) -> str:
    return f"room {name}" if name.isdecimal() else name


def _surgeon(name: str) -> str:
    return (
        f"the surgeon booked in {_room(name.removeprefix(_UNNAMED))}" if name.startswith(_UNNAMED) else name
    )


def _list_of(surgeon: str) -> str:
    if surgeon.startswith(_UNNAMED):
        return f"the list of {_room(surgeon.removeprefix(_UNNAMED))}"
    return f"{surgeon}'s"
