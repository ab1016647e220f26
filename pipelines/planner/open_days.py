"""Opens days and carries out what the manager asks, one change to a draft at a time."""

from datetime import date
from threading import RLock

from pydantic import BaseModel, Field

from pipelines.common.errors import OrschedError
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.decisions.reserved_slots import release_hold
from pipelines.decisions.submissions import discard, submissions
from pipelines.planner import edits, pin_edits
from pipelines.planner.commands import Choose, Command, OpenDay, run_command
from pipelines.planner.drafts import draft_file, read_draft, write_draft
from pipelines.planner.edits import Edit
from pipelines.planner.published import NotPlannedError, published_day, version
from pipelines.planner.rebasing import caught_up, changes, has_own_work, new_draft
from pipelines.planner.replanning import replanned
from pipelines.planner.save_watcher import SaveWatcher
from pipelines.planner.slot_page import HoldOrder, ReleaseOrder, hold_slot
from pipelines.planner.solver_process import SolverProcess


class Order(BaseModel):
    revision: str
    edit: (
        Command
        | Choose
        | edits.Move
        | pin_edits.Pin
        | pin_edits.Keep
        | pin_edits.GiveHours
        | pin_edits.Close
        | pin_edits.Answer
    ) = Field(discriminator="action")


class OvertakenError(OrschedError):
    """The page that sent the order showed an earlier draft or day."""


class OpenDays:
    def __init__(self, folder: DataFolder) -> None:
        self.folder, self.solver, self.watcher = folder, SolverProcess(), SaveWatcher(folder)
        self._turn = RLock()
        self._asked: set[object] = set()

    def close(self) -> None:
        self.watcher.close()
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
        watcher = (
            (self.watcher.is_blocked, self.watcher.failure)
            if states or not opened.day.facts.is_current
            else ()
        )
        return fingerprint(
            self.revision(opened), opened.day.facts.is_current, states, watcher, opened.day.entries
        )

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
            if isinstance(edit, Edit):
                if (step := edit.apply(opened.day, draft.step)) is draft.step:
                    return "Nothing moved."
                draft.add(step)
                done = step.label
            elif isinstance(edit, Choose):
                draft.add(edit.apply(opened.day, draft))
                done = draft.step.label
            elif solved:
                draft.add(*solved)
                done = draft.step.label
            else:
                draft, done = run_command(self.folder, opened, edit, user or edit.name)
                self.watcher.wake()
            draft.news, draft.is_edited = [], has_own_work(draft, opened.day)
            write_draft(draft_file(self.folder, hospital, surgery_date), draft)
            for own in opened.refused:
                discard(self.folder, own)
            return done

    def change_hold(self, order: HoldOrder | ReleaseOrder, user: str | None) -> None:
        """One at a time, so that two people cannot hold the same slot."""
        with self._turn:
            if isinstance(order, HoldOrder):
                hold_slot(self.folder, order, user)
            else:
                release_hold(self.folder, order.hold)
        self.watcher.wake()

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

    def _ask_for_plan(self, day: date) -> None:
        """Once a publication, so that a day which cannot be planned is not tried for ever."""
        if (key := (day, version(self.folder))) not in self._asked:
            self._asked.add(key)
            self.watcher.outdated_days.add(day)
            self.watcher.wake()


def _last_change(opened: OpenDay) -> str:
    facts, label = opened.day.facts, opened.draft.step.label
    if opened.waiting:
        return f"{opened.waiting[-1].by or 'Someone'} has sent a decision on it, which is being saved."
    if label:
        return f"The last change, in another tab: {label}"
    return f"{facts.accepted_by or 'Someone'} has accepted the plan below." if facts.acceptance else ""
