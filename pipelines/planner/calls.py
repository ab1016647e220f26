"""The call list: each proposal, most valuable first, with what to tell the surgeons whom it moves."""

from dataclasses import dataclass
from typing import Literal

from pipelines.days.record import DayRecord
from pipelines.days.requests import Places
from pipelines.decisions.answers import Answer
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import Judgement
from pipelines.pricing.proposals import Proposal
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import listed, money, natural_order
from pipelines.wording.proposals import PlacedCase, asks_in_words, heading_in_words

CallState = Literal["none", "agreed", "changed", "refused"]
"""`changed` is for a list that has moved since its surgeon agreed."""


@dataclass(frozen=True)
class Call:
    surgeon: str
    ask: str
    """The whole change in a sentence. Empty unless it is a change from the booking."""
    lines: list[str]
    """One for each case that moves."""
    about: str
    """The services and procedures of those cases."""
    state: CallState
    answer: Answer | None
    is_retimed: bool
    is_entered: bool
    """Whether the list has moved, and the bookings show it so already."""

    @property
    def is_open(self) -> bool:
        return self.state == "changed" or (self.state == "none" and not self.is_entered)


@dataclass(frozen=True)
class CallGroup:
    heading: str
    worth: float | None
    """What is lost if one of these surgeons refuses."""
    calls: list[Call]
    is_proposal: bool = False
    declines: str | None = None
    """A case by which the proposal can be declined."""


def agreed_list(work: WorkedDay, surgeon: str) -> Places | None:
    """A case that has been cancelled, booked or fixed since does not undo the agreement."""
    day, agreed = work.day, work.answers[surgeon].agreed if surgeon in work.answers else None
    if agreed is None:
        return None
    return day.list_of(surgeon, {**day.current, **agreed, **{id_: day.current[id_] for id_ in day.fixed}})


def last_told(work: WorkedDay, surgeon: str) -> tuple[str, Places]:
    """What the surgeon is being asked to change from, and its name. A refusal goes back to it."""
    day = work.day
    booked, planned = day.list_of(surgeon, day.current), day.list_of(surgeon, work.in_force.places)
    accepted = day.list_of(surgeon, day.standing) if day.acceptance else None
    for name, told in (("agreed", agreed_list(work, surgeon)), ("accepted", accepted)):
        if told and told != planned and _is_still_possible(day, told):
            return name, told
    return "booked", booked


def _is_still_possible(day: DayRecord, told: Places) -> bool:
    """Going back must neither undo a move that has been entered, nor start before now."""
    moves = [(day.cases[id_], place) for id_, place in told.items() if place != day.current[id_]]
    if any(case.current == case.agreed_place != case.baseline for case, _ in moves):
        return False
    return day.not_before is None or all(day.minute(place.start) >= day.not_before for _, place in moves)


def state_of(work: WorkedDay, surgeon: str) -> CallState:
    answer = work.answers.get(surgeon)
    if answer and answer.is_binding_refusal:
        return "refused"
    if (agreed := agreed_list(work, surgeon)) is None:
        return "none"
    return "agreed" if agreed == work.day.list_of(surgeon, work.in_force.places) else "changed"


def call_list(work: WorkedDay, plan: Judgement) -> list[CallGroup]:
    day, currency = work.day, work.day.prices.currency
    groups = [_proposal_group(work, plan, proposal) for proposal in plan.proposals]
    listed_already, others = {call.surgeon for group in groups for call in group.calls}, []
    for name in sorted(day.lists.keys() - listed_already, key=natural_order):
        call = _call(work, plan, name, "")
        if call.state == "refused" and call.answer and round(call.answer.worth) > 0:
            # It keeps the rank of its offer, so that the row stays about where it was pressed.
            heading = f"Refused an offer worth {money(call.answer.worth, currency)}."
            groups.append(CallGroup(heading, call.answer.worth, [call]))
        elif call.lines or call.answer:
            others.append(call)
    groups.sort(key=lambda group: (-(group.worth or 0), group.is_proposal))
    return [*groups, CallGroup("Staying as booked.", None, others)] if others else groups


def _proposal_group(work: WorkedDay, plan: Judgement, proposal: Proposal) -> CallGroup:
    day = work.day
    cases = [
        PlacedCase(id_, c.surgeon, *c.current, *plan.places[id_], c.minutes) for id_, c in day.cases.items()
    ]
    to_make = tuple(id_ for id_ in proposal.cases if id_ in plan.moves)
    asks = asks_in_words(proposal._replace(cases=to_make), cases, day.date)
    surgeons = dict.fromkeys(
        [*asks, *(day.cases[i].surgeon for i in proposal.cases if i not in day.cancelled)]
    )
    calls = [_call(work, plan, name, asks.get(name, "")) for name in surgeons]
    at_fault = {id_ for fault in plan.problems if set(fault.cases) & set(to_make) for id_ in fault.cases}
    refused = sorted(
        name
        for name, answer in work.answers.items()
        if answer.is_binding_refusal and name in day.lists
        if at_fault.intersection(day.lists[name]) or not answer.withdrawn.keys().isdisjoint(to_make)
    )
    if refused and (at_fault or proposal.gain <= 0):
        return CallGroup(f"Blocked, as {listed(refused)} refused. Press Re-plan.", None, calls)
    heading = heading_in_words(proposal._replace(cases=to_make), cases, day.date, day.prices.currency)
    return CallGroup(heading, proposal.worth, calls, True, next(iter(to_make), None))


def _call(work: WorkedDay, plan: Judgement, surgeon: str, ask: str) -> Call:
    day, words = work.day, DayWords(work.day)
    planned, (basis, told) = day.list_of(surgeon, plan.places), last_told(work, surgeon)
    state = state_of(work, surgeon)
    moved = [id_ for id_ in planned if planned[id_] != told[id_] and id_ not in day.cancelled]
    moved.sort(key=lambda id_: planned[id_].start)
    return Call(
        surgeon=surgeon,
        ask=ask if basis == "booked" else "",
        lines=[words.move(id_, told[id_], planned[id_], basis) for id_ in moved],
        about=words.about(*moved),
        state=state,
        answer=work.answers.get(surgeon),
        is_retimed=any(planned[id_].start != told[id_].start for id_ in moved),
        is_entered=not moved and planned != day.list_of(surgeon, day.baseline),
    )
