"""Opens days and carries out what the manager asks, one change to a draft at a time."""

from dataclasses import dataclass
from datetime import date
from threading import RLock
from typing import Annotated, Literal

from pydantic import BaseModel, Field, StringConstraints

from pipelines.common.errors import OrschedError
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.planner import edits
from pipelines.planner.drafts import Draft, Step, draft_file, read_draft, write_draft
from pipelines.planner.edits import Edit, RefusedError
from pipelines.planner.problems import problems
from pipelines.planner.published import NotPlannedError, PublishedDay, published_day, version
from pipelines.planner.rebasing import carried_over, caught_up, changes, new_draft
from pipelines.planner.replanning import replanned
from pipelines.planner.saver import Saver
from pipelines.planner.solver_process import SolverProcess
from pipelines.planning.submissions import Submission, discard, send, submissions


class Command(BaseModel):
    action: Literal["undo", "redo", "replan", "accept", "take_back", "carry_over", "start_again"]
    name: Annotated[str, StringConstraints(strip_whitespace=True, max_length=200)] = ""


class Order(BaseModel):
    revision: str
    edit: (
        Command
        | edits.Choose
        | edits.Move
        | edits.Pin
        | edits.Keep
        | edits.GiveHours
        | edits.Close
        | edits.Answer
    ) = Field(discriminator="action")


class OvertakenError(OrschedError):
    """The page that sent the order showed an earlier draft or day."""


@dataclass(frozen=True)
class OpenDay:
    day: PublishedDay
    draft: Draft
    changes: list[str]
    """What the manager must decide about before going on."""
    waiting: list[Submission]
    refused: list[Submission]

    @property
    def shown(self) -> Step:
        """A draft of other bookings cannot be drawn, so the current plan stands in until it is settled."""
        return new_draft(self.day, self.draft.step).step if self.changes else self.draft.step


class Desk:
    def __init__(self, folder: DataFolder) -> None:
        self.folder, self.solver, self.saver = folder, SolverProcess(), Saver(folder)
        self._turn = RLock()
        self._asked: set[object] = set()

    def close(self) -> None:
        self.saver.close()
        self.solver.close()

    def open(self, hospital: str, surgery_date: date) -> OpenDay:
        with self._turn:
            # Read first: a submission's file goes only after the warehouse has it.
            own = [
                s
                for s in submissions(self.folder)
                if (s.hospital, s.surgery_date) == (hospital, surgery_date)
            ]
            try:
                day = published_day(self.folder, hospital, surgery_date)
            except NotPlannedError:
                self._ask_for_plan(surgery_date)
                raise
            if not day.facts.is_current:
                self._ask_for_plan(surgery_date)
            waiting = [s for s in own if s.refusal is None and s.id not in day.submissions]
            file = draft_file(self.folder, hospital, surgery_date)
            stored = read_draft(file)
            draft = caught_up(stored, day, {s.id for s in waiting}) if stored else new_draft(day)
            if draft is not stored:
                write_draft(file, draft)
            return OpenDay(day, draft, list(changes(draft, day)), waiting, [s for s in own if s.refusal])

    def stamp(self, opened: OpenDay) -> str:
        """Changes when a page must be drawn again."""
        states = [(own.id, own.refusal) for own in (*opened.waiting, *opened.refused)]
        saver = (
            (self.saver.is_blocked, self.saver.failure) if states or not opened.day.facts.is_current else ()
        )
        return fingerprint(self.revision(opened), opened.day.facts.is_current, states, saver)

    def revision(self, opened: OpenDay) -> str:
        return fingerprint(opened.draft.revision, opened.day.inputs.digest, opened.day.facts.acceptance)

    def carry_out(self, hospital: str, surgery_date: date, order: Order, user: str | None) -> str:
        """Returns what was done, in words. Raises RefusedError or OvertakenError, having changed nothing."""
        edit, solved = order.edit, None
        if edit.action == "replan":
            # Other days and tabs go on meanwhile, and the revision is checked again afterwards.
            opened = self._open_as_seen(hospital, surgery_date, order)
            solved = replanned(opened.day, opened.draft, self.solver)
        with self._turn:
            opened = self._open_as_seen(hospital, surgery_date, order)
            draft = opened.draft
            if isinstance(edit, Edit) or solved:
                step = solved or edit.apply(opened.day, draft.step)  # type: ignore[union-attr]
                if step is draft.step:
                    return "Nothing moved."
                draft.add(step)
                done = step.label
            else:
                draft, done = self._command(opened, edit, user or edit.name)
            draft.news, draft.is_edited = [], not draft.step.has_plan_of(new_draft(opened.day).step)
            write_draft(draft_file(self.folder, hospital, surgery_date), draft)
            for own in opened.refused:
                discard(self.folder, own)
            return done

    def _open_as_seen(self, hospital: str, surgery_date: date, order: Order) -> OpenDay:
        opened = self.open(hospital, surgery_date)
        if order.revision != self.revision(opened):
            last = "" if opened.changes or opened.draft.news else _last_change(opened)
            raise OvertakenError(
                f"That was not done, as this day had changed since your page showed it. {last}"
            )
        if opened.changes and order.edit.action not in ("carry_over", "start_again"):
            raise OvertakenError("The day has changed. First choose whether to keep your draft.")
        return opened

    def _command(self, opened: OpenDay, command: Command, user: str) -> tuple[Draft, str]:
        day, draft = opened.day, opened.draft
        match command.action:
            case "undo" | "redo":
                at = draft.at + (1 if command.action == "redo" else -1)
                if not 0 <= at < len(draft.steps):
                    raise RefusedError(f"There is nothing to {command.action}.")
                label, draft.at = draft.steps[max(at, draft.at)].label, at
                return draft, f"{'Redone' if command.action == 'redo' else 'Undone'}: {label}"
            case "carry_over":
                return carried_over(
                    draft, day
                ), "Your draft now has the day's changes. Check it, then accept."
            case "start_again":
                fresh = new_draft(day, draft.step)
                if opened.changes:
                    return fresh.model_copy(
                        update={"sent": draft.sent}
                    ), "Started again from the current plan."
                draft.add(fresh.step.then("Started again from the current plan."))
                return draft, draft.step.label
            case "take_back":
                if opened.waiting or not day.facts.acceptance:
                    raise RefusedError("There is no saved acceptance to take back.")
                self._submit(opened, None, user)
                return draft, "The acceptance is being taken back."
        if not user:
            raise RefusedError("Give your name, which is stored with the plan.")
        self._submit(opened, draft.step, user)
        return draft, f"Accepted by {user}."

    def _submit(self, opened: OpenDay, step: Step | None, user: str) -> None:
        day, draft = opened.day, opened.draft
        if None in draft.sent.values():
            raise RefusedError("Wait until the last acceptance has been taken back.")
        figures = step and day.figures(step.places)
        if step and figures and problems(day, step, figures):
            raise RefusedError(
                "A plan that breaks a rule cannot be accepted. Move the marked cases, or re-plan."
            )
        submission = Submission(
            hospital=day.hospital,
            surgery_date=day.date,
            by=user,
            rooms=figures.rooms if figures else (),
            pins=draft.step.pins,
            digest=day.inputs.digest,
            replaces=day.facts.acceptance,
            follows=list(draft.sent),
        )
        send(self.folder, submission)
        draft.sent = draft.sent | {submission.id: step}
        self.saver.wake()

    def _ask_for_plan(self, day: date) -> None:
        """Once a publication, so that a day which cannot be planned is not tried for ever."""
        if (key := (day, version(self.folder))) not in self._asked:
            self._asked.add(key)
            self.saver.outdated_days.add(day)
            self.saver.wake()


def _last_change(opened: OpenDay) -> str:
    facts, label = opened.day.facts, opened.draft.step.label
    if opened.waiting:
        return f"{opened.waiting[-1].by or 'Someone'} has sent a decision on it, which is being saved."
    if label:
        return f"The last change, in another tab: {label}"
    return f"{facts.accepted_by or 'Someone'} has accepted the plan below." if facts.acceptance else ""
