"""The edit that records a surgeon's answer."""

from collections.abc import Collection
from typing import Literal

from pipelines.common.clock import wall_time
from pipelines.days.record import DayRecord
from pipelines.days.requests import Place
from pipelines.decisions.answers import Answer, without_list
from pipelines.planner.calls import last_told, state_of
from pipelines.planner.edits import Edit, check_known
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import Judgement
from pipelines.pricing.proposals import Proposal
from pipelines.wording.formatting import listed


class RecordAnswer(Edit):
    """A refusal puts the list back and keeps it there, until it is cleared or the surgeon agrees."""

    action: Literal["agreed", "refused", "unanswered"]
    surgeon: str

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return f"list {self.surgeon}", f"answer {self.surgeon}"

    def apply(self, work: WorkedDay) -> str:
        name = self.surgeon
        check_known(name, work.day.lists, "surgeon")
        state, old = state_of(work, name), work.answers.get(name)
        if state == self.action:
            return f"{name} has already {self.action}."
        if self.action == "refused":
            return self._refuse(work)
        back = (
            " The offer is back in the plan." if state == "refused" and self._withdraw_refusal(work) else ""
        )
        if self.action == "agreed":
            self._record(work, Answer(answer="agreed", places=work.day.list_of(name, work.in_force.places)))
            return f"{name} agreed.{back}"
        # Clearing a refusal leaves an earlier agreement standing.
        earlier = old and old.last_agreed
        self._record(work, Answer(answer="agreed", places=earlier) if earlier else None)
        return f"Cleared the answer of {name}.{back}"

    def _record(self, work: WorkedDay, answer: Answer | None) -> None:
        answers = {name: other for name, other in work.answers.items() if name != self.surgeon}
        if answer:
            when = {"at": wall_time(work.day.timezone).replace(microsecond=0), "by": self.name or None}
            answers[self.surgeon] = answer.model_copy(update=when)
        work.answers = answers

    def _refuse(self, work: WorkedDay) -> str:
        day, name, before = work.day, self.surgeon, work.judged()
        basis, told = last_told(work, name)
        refusal = Answer(
            answer="refused",
            places=day.list_of(name, before.places),
            last_agreed=work.answers[name].agreed if basis == "agreed" else None,
            stays_at=None if basis == "booked" else dict(told),
        )
        self._record(work, refusal)
        offers = [proposal for proposal in before.proposals if set(proposal.cases) & set(day.lists[name])]
        label = f"{name} refused, so that list is pinned as {basis}."
        if withdrawn := _blocked(work, before, offers):
            others = listed(sorted({day.cases[id_].surgeon for id_ in withdrawn}))
            label += f" The rest of the proposal needed that move, so nothing changes for {others} either."
            work.add(label, places=work.in_force.places | {id_: day.current[id_] for id_ in withdrawn})
        ids = {id_ for proposal in offers for id_ in proposal.cases}
        left = sum(proposal.worth for proposal in work.judged().proposals if ids.intersection(proposal.cases))
        worth = max(0, sum(proposal.worth for proposal in offers) - max(0, left))
        self._record(work, refusal.model_copy(update={"worth": worth, "withdrawn": withdrawn}))
        return label

    def _withdraw_refusal(self, work: WorkedDay) -> bool:
        """Returns whether that brought back an offer."""
        day, name, refusal = work.day, self.surgeon, work.answers[self.surgeon]
        places = work.in_force.places
        offer = day.list_of(name, refusal.places)
        offer |= {
            id_: at
            for id_, at in refusal.withdrawn.items()
            if id_ in day.cases and places[id_] == day.current[id_]
        }
        self._record(work, None)
        requests = without_list(day, work.step.requests, name)
        if (places | offer, requests) != (work.in_force.places, work.step.requests):
            work.add(f"The refusal of {name} was withdrawn.", places=places | offer, requests=requests)
        return work.in_force.places != places


def _blocked(work: WorkedDay, before: Judgement, offers: list[Proposal]) -> dict[str, Place]:
    """The other moves of the refused proposals that now break a rule, or gain nothing."""
    day, step, blocked = work.day, work.in_force, dict[str, Place]()
    rest = {id_ for offer in offers for id_ in offer.cases} - step.requests.cases.keys() - step.by_hand
    while True:
        now = work.judged(step.then("", places=step.places | {id_: day.current[id_] for id_ in blocked}))
        at_fault = {id_ for fault in now.problems if fault not in before.problems for id_ in fault.cases}
        useless = (p.cases for p in now.proposals if p.gain <= 0 or at_fault.intersection(p.cases))
        more = {id_: now.moves[id_] for ids in useless for id_ in ids if id_ in rest and id_ in now.moves}
        if not more:
            return blocked
        blocked |= more
