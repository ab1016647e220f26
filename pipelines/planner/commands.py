"""What the manager does with a draft as a whole: choose a plan, undo, start again, accept."""

from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import BaseModel, StringConstraints

from pipelines.common.folder import DataFolder
from pipelines.decisions.submissions import Submission, send
from pipelines.planner.advice import all_choices
from pipelines.planner.calls import list_of
from pipelines.planner.drafts import Draft, Step
from pipelines.planner.edits import RefusedError
from pipelines.planner.problems import review
from pipelines.planner.published import PublishedDay
from pipelines.planner.rebasing import carried_over, new_draft


class Command(BaseModel):
    action: Literal["undo", "redo", "replan", "accept", "take_back", "carry_over", "start_again"]
    name: Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)] = ""


class Choose(BaseModel):
    """Choice 0 is the day as booked. What is pinned or kept stays where it is."""

    action: Literal["choose"]
    choice: int

    def apply(self, day: PublishedDay, draft: Draft) -> Step:
        step, choices = draft.step, {0: day.booked, **all_choices(day, draft)}
        if self.choice not in choices:
            raise RefusedError(f"This day has no choice {self.choice}.")
        places = {**choices[self.choice], **step.pins.cases}
        for surgeon in step.pins.kept_surgeons:
            places |= list_of(day, surgeon, day.booked)
        name = f"choice {self.choice}" if self.choice else "the day as booked"
        return step.then(f"Switched to {name}.", places=places, by_hand=frozenset(), is_settled=True)


@dataclass(frozen=True)
class OpenDay:
    day: PublishedDay
    draft: Draft
    changes: list[str]
    """What the manager must decide about before going on."""
    waiting: list[Submission]
    refused: list[Submission]

    @property
    def shown(self) -> Draft:
        """A draft of other bookings cannot be drawn, so the current plan stands in until it is settled."""
        return new_draft(self.day, self.draft.step) if self.changes else self.draft


def run_command(folder: DataFolder, opened: OpenDay, command: Command, user: str) -> tuple[Draft, str]:
    day, draft = opened.day, opened.draft
    match command.action:
        case "undo" | "redo":
            at = draft.at + (1 if command.action == "redo" else -1)
            if not 0 <= at < len(draft.steps):
                raise RefusedError(f"There is nothing to {command.action}.")
            label, draft.at = draft.steps[max(at, draft.at)].label, at
            return draft, f"{'Redone' if command.action == 'redo' else 'Undone'}: {label}"
        case "carry_over":
            return carried_over(draft, day), "Your draft now has the day's changes. Check it, then accept."
        case "start_again":
            fresh = new_draft(day, draft.step)
            if opened.changes:
                return fresh.model_copy(update={"sent": draft.sent}), "Started again from the current plan."
            draft.add(fresh.step.then("Started again from the current plan.", is_settled=True))
            return draft, draft.step.label
        case "take_back":
            if opened.waiting or not day.facts.acceptance:
                raise RefusedError("There is no saved acceptance to take back.")
            _submit(folder, opened, None, user)
            return draft, "The acceptance is being taken back."
    if not user:
        raise RefusedError("Give your name, which is stored with the plan.")
    _submit(folder, opened, draft.step, user)
    return draft, f"Accepted by {user}."


def _submit(folder: DataFolder, opened: OpenDay, step: Step | None, user: str) -> None:
    day, draft = opened.day, opened.draft
    if None in draft.sent.values():
        raise RefusedError("Wait until the last acceptance has been taken back.")
    checked = review(day, step) if step else None
    if checked and checked.problems:
        raise RefusedError("A plan that breaks a rule cannot be accepted. Move the marked cases, or re-plan.")
    submission = Submission(
        hospital=day.hospital,
        surgery_date=day.date,
        by=user,
        rooms=checked.plan.rooms if checked else (),
        pins=checked.pins if checked else draft.step.pins,
        digest=day.inputs.digest,
        replaces=day.facts.acceptance,
        follows=list(draft.sent),
    )
    send(folder, submission)
    draft.sent = draft.sent | {submission.id: step}
