"""The call list: each proposal, most valuable first, with what to tell the surgeons whom it moves."""

from dataclasses import dataclass
from typing import Literal

from pipelines.planner.drafts import Step
from pipelines.planner.published import Places, PublishedDay
from pipelines.pricing.proposals import Proposal
from pipelines.wording.formatting import money, natural_order
from pipelines.wording.proposals import PlacedCase, asks_in_words, gain_in_words

Answer = Literal["none", "agreed", "changed", "refused"]


@dataclass(frozen=True)
class Call:
    surgeon: str
    ask: str
    """The whole change in a sentence. Empty unless it is a change from the booking."""
    lines: list[str]
    """One for each case that moves."""
    about: str
    """The services and procedures of those cases."""
    answer: Answer
    """`changed` where the list has moved since the surgeon answered."""
    is_retimed: bool

    @property
    def is_open(self) -> bool:
        return self.answer in ("none", "changed")


@dataclass(frozen=True)
class CallGroup:
    heading: str
    worth: float | None
    """What is lost if one of these surgeons refuses."""
    calls: list[Call]
    is_proposal: bool = False


def list_of(day: PublishedDay, surgeon: str, places: Places) -> Places:
    return {case.id: places[case.id] for case in day.lists[surgeon] if case.id in places}


def agreed_list(day: PublishedDay, step: Step, surgeon: str) -> Places | None:
    """A case that has been cancelled or booked since does not undo the agreement."""
    return list_of(day, surgeon, {**day.booked, **step.agreed[surgeon]}) if surgeon in step.agreed else None


def last_told(day: PublishedDay, step: Step, surgeon: str) -> tuple[str, Places]:
    """What the surgeon is being asked to change from, and its name. A refusal goes back to it."""
    booked, planned = list_of(day, surgeon, day.booked), list_of(day, surgeon, step.places)
    for name, places in (("agreed", step.agreed.get(surgeon, {})), ("accepted", day.accepted)):
        known = list_of(day, surgeon, places)
        if known and (told := {**booked, **known}) != planned:
            return name, told
    return "booked", booked


def answer_of(day: PublishedDay, step: Step, surgeon: str) -> Answer:
    planned = list_of(day, surgeon, step.places)
    is_held = all(step.pins.cases.get(id_, day.booked[id_]) == planned[id_] for id_ in planned)
    is_pinned = is_held and not step.pins.cases.keys().isdisjoint(planned)
    if surgeon in step.refused and (surgeon in step.pins.kept_surgeons or is_pinned):
        return "refused"
    if surgeon in step.agreed:
        return "agreed" if agreed_list(day, step, surgeon) == planned else "changed"
    return "none"


def worth_of(proposal: Proposal) -> float:
    return proposal.savings if proposal.expected_savings is None else proposal.expected_savings


def call_list(day: PublishedDay, step: Step, proposals: list[Proposal]) -> list[CallGroup]:
    cases = [PlacedCase(id_, c.surgeon, *day.booked[id_], *step.places[id_]) for id_, c in day.cases.items()]
    groups, currency = [], day.facts.currency
    for proposal in proposals:
        standing = proposal._replace(cases=tuple(set(proposal.cases) - day.cancelled))
        calls = [_call(day, step, *own) for own in asks_in_words(standing, cases, day.date).items()]
        groups.append(CallGroup(gain_in_words(proposal, currency), worth_of(proposal), calls, True))
    listed = {call.surgeon for group in groups for call in group.calls}
    others = []
    for name in sorted(day.lists.keys() - listed, key=natural_order):
        call = _call(day, step, name, "")
        if call.answer == "refused" and (offer := step.offers.get(name)):
            # It keeps the rank of its offer, so that the row stays about where it was pressed.
            heading = f"Refused an offer worth {money(offer.worth, currency)}."
            groups.append(CallGroup(heading, offer.worth, [call]))
        elif call.lines or call.answer != "none":
            others.append(call)
    groups.sort(key=lambda group: (-(group.worth or 0), group.is_proposal))
    return [*groups, CallGroup("Staying as booked.", None, others)] if others else groups


def _call(day: PublishedDay, step: Step, surgeon: str, ask: str) -> Call:
    planned, (basis, told) = list_of(day, surgeon, step.places), last_told(day, step, surgeon)
    moved = [id_ for id_ in planned if planned[id_] != told[id_] and id_ not in day.cancelled]
    lines = []
    for id_ in sorted(moved, key=lambda id_: planned[id_].start):
        old, new, procedure = told[id_], planned[id_], day.details[id_].procedure
        change = f"moves to {day.where(new)} ({basis}: {day.where(old)})"
        if new.start == old.start:
            change = f"keeps its time, and goes from {old.room} to {new.room}"
        lines.append(f"{day.title(id_)}{f' ({procedure})' if procedure else ''} {change}.")
    is_retimed = any(planned[id_].start != told[id_].start for id_ in moved)
    ask = ask if basis == "booked" else ""
    return Call(surgeon, ask, lines, day.about(*moved), answer_of(day, step, surgeon), is_retimed)
