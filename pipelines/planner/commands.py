"""What the manager does with a draft as a whole: choose a plan, undo, start again, re-plan and accept."""

from collections.abc import Collection
from dataclasses import replace
from typing import Literal

from pipelines.days.record import DayRecord
from pipelines.decisions.submissions import RefusedError
from pipelines.planner.advice import all_choices
from pipelines.planner.edits import Edit
from pipelines.planner.worked_day import WorkedDay, published_step


class Choose(Edit):
    """Choice 0 is the day as booked. What is pinned or kept stays where it is."""

    action: Literal["choose"]
    choice: int

    def apply(self, work: WorkedDay) -> str:
        choices = {0: work.day.current, **all_choices(work)}
        if self.choice not in choices:
            raise RefusedError(f"This day has no choice {self.choice}.")
        leaves_clashes = not self.choice or (bool(work.day.acceptance) and work.day.requests.leaves_clashes)
        return work.add(
            f"Switched to {f'choice {self.choice}' if self.choice else 'the day as booked'}.",
            places=dict(choices[self.choice]),
            requests=replace(work.step.requests, leaves_clashes=leaves_clashes),
            by_hand=frozenset(),
            is_settled=True,
        )


class UndoOrRedo(Edit):
    action: Literal["undo", "redo"]

    def rests_on(self, day: DayRecord) -> Collection[str]:
        return "plan", "steps"

    def apply(self, work: WorkedDay) -> str:
        draft = work.draft
        at = draft.at + (1 if self.action == "redo" else -1)
        if not 0 <= at < len(draft.steps):
            remark = " To take an answer back, press Clear beside it." if work.answers and at < 0 else ""
            raise RefusedError(f"There is nothing to {self.action}.{remark}")
        label, draft.at = draft.steps[max(at, draft.at)].label, at
        return f"{'Redone' if self.action == 'redo' else 'Undone'}: {label}"


class Settle(Edit):
    """The two ways on from a day that has changed under its draft. The answers stay in both."""

    action: Literal["carry_over", "start_again"]

    def apply(self, work: WorkedDay) -> str:
        label = "Started again from the current plan."
        if self.action == "carry_over":
            work.carry_over()
            return "Your draft now has the day's changes. Check it, then accept."
        if work.changes:
            work.start_afresh()
        else:
            work.draft.add(published_step(work.published).then(label, is_settled=True))
        return label


class Command(Edit):
    """These need the solver or the folder, so `OpenDays` carries them out."""

    action: Literal["replan", "accept", "take_back"]
