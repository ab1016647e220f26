"""Opens days and carries out what the manager asks, one change to a draft at a time."""

from dataclasses import dataclass
from datetime import date
from functools import partial
from threading import RLock

from pipelines.common.clock import wall_time
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.decisions.answers import read_answers, write_answers
from pipelines.decisions.reserved_slots import release
from pipelines.decisions.submissions import RefusedError, Submission, discard, submissions, submit
from pipelines.live.board import read_board
from pipelines.planner.board_orders import BoardOrder, carry_out_on_board
from pipelines.planner.drafts import Draft, drafted_requests, read_draft, write_draft
from pipelines.planner.orders import Order, carried_out, check_order
from pipelines.planner.published import NotPlannedError, read_day
from pipelines.planner.replanning import draft_plan, take_solution
from pipelines.planner.save_watcher import SaveWatcher
from pipelines.planner.slot_page import HoldOrder, ReleaseOrder, hold_slot
from pipelines.planner.solver_process import SolverProcess
from pipelines.planner.worked_day import WorkedDay
from pipelines.reports.rows import Row
from pipelines.store.connection import warehouse_version


@dataclass(frozen=True)
class OpenDay:
    work: WorkedDay
    facts: Row
    waiting: list[Submission]
    refused: list[Submission]


class OpenDays:
    def __init__(self, folder: DataFolder) -> None:
        self.folder, self.solver, self.watcher = folder, SolverProcess(), SaveWatcher(folder)
        self._turn = RLock()
        self._asked: set[object] = set()

    def close(self) -> None:
        self.watcher.close()
        self.solver.close()

    def open(self, hospital: str, surgery_date: date) -> OpenDay:
        key = hospital, surgery_date
        with self._turn:
            # Read first: a submission's file goes only after the warehouse has it.
            sent = [s for s in submissions(self.folder) if (s.hospital, s.surgery_date) == key]
            try:
                published, facts = read_day(self.folder, *key)
            except NotPlannedError:
                self._ask_for_plan(surgery_date, None)
                raise
            if not published.is_current:
                self._ask_for_plan(surgery_date, (published.day.stage, published.day.not_before))
            waiting = [s for s in sent if s.refusal is None and s.id not in published.submissions]
            stored, answers = read_draft(self.folder, *key), read_answers(self.folder, *key)
            work = WorkedDay.opened(published, stored, answers, {s.id for s in waiting})
            self._keep(work, stored, has_new_answers=bool(answers) and not (stored and stored.marks))
            return OpenDay(work, facts, waiting, [s for s in sent if s.refusal])

    def stamp(self, opened: OpenDay) -> str:
        """Changes when a page must be drawn again."""
        work, day = opened.work, opened.work.day
        states = [(submission.id, submission.refusal) for submission in (*opened.waiting, *opened.refused)]
        is_busy = states or not work.published.is_current
        watcher = (self.watcher.is_blocked, self.watcher.failure) if is_busy else ()
        published = work.published.is_current, work.published.choices, vars(opened.facts)
        # A running case's likely end follows the clock.
        times = [(own.actual_start, own.actual_minutes) for own in day.bookings.values()]
        is_running = day.not_before is not None and any(start and took is None for start, took in times)
        clock = day.stage, day.not_before, times, is_running and wall_time(day.timezone).minute
        return fingerprint(work.draft.revision, published, states, watcher, day.current, clock)

    def carry_out(self, hospital: str, surgery_date: date, order: Order, user: str | None) -> str:
        """Returns what was done, in words. Raises RefusedError or OvertakenError, having changed nothing."""
        edit, apply = order.edit, None
        edit.name = user or edit.name
        if edit.action == "replan":
            # Other days and tabs go on meanwhile, and the order is checked again afterwards.
            work = self.open(hospital, surgery_date).work
            check_order(work, order)
            start = draft_plan(work)
            apply = partial(take_solution, start=start, solution=self.solver.solve(work.day, start))
        with self._turn:
            opened = self.open(hospital, surgery_date)
            if edit.action in ("accept", "take_back"):
                apply = partial(self._decide, opened=opened, by=edit.name, accepts=edit.action == "accept")
            work, done = carried_out(opened.work, order, apply)
            if work is not opened.work:
                self._keep(work, opened.work.draft, has_new_answers=work.answers != opened.work.answers)
                for submission in opened.refused:
                    discard(self.folder, submission)
            return done

    def change_hold(self, order: HoldOrder | ReleaseOrder, user: str | None) -> None:
        """One at a time, so that two people cannot hold the same slot."""
        with self._turn:
            if isinstance(order, HoldOrder):
                hold_slot(self.folder, order, user)
            else:
                release(self.folder, order.hold)
        self.watcher.wake()

    def tell_board(self, hospital: str, order: BoardOrder, user: str | None) -> str:
        """One at a time, as each rewrites the day's notes."""
        with self._turn:
            done = carry_out_on_board(
                read_board(self.folder, hospital, drafted_requests), order, user or order.name
            )
        self.watcher.wake()
        return done

    def _keep(self, work: WorkedDay, stored: Draft | None, *, has_new_answers: bool) -> None:
        """The answers go first, as a draft of an earlier format has the only copy of them."""
        key = work.day.hospital, work.day.date
        if has_new_answers:
            write_answers(self.folder, *key, work.answers)
        if work.draft != stored:
            write_draft(self.folder, *key, work.draft)

    def _decide(self, work: WorkedDay, *, opened: OpenDay, by: str, accepts: bool) -> str:
        draft = work.draft
        if accepts and not by:
            raise RefusedError("Give your name, which is stored with the plan.")
        if not accepts and (opened.waiting or not work.day.acceptance):
            raise RefusedError("There is no saved acceptance to take back.")
        if None in draft.sent.values():
            raise RefusedError("Wait until the last acceptance has been taken back.")
        submission = submit(self.folder, work.day, work.judged() if accepts else None, by, list(draft.sent))
        draft.sent = draft.sent | {submission.id: work.in_force if accepts else None}
        self.watcher.wake()
        return f"Accepted by {by}." if accepts else "The acceptance is being taken back."

    def _ask_for_plan(self, day: date, clock: object) -> None:
        """Once a publication and step of the clock, so that a day with no plan is not tried for ever."""
        if (key := (day, clock, warehouse_version(self.folder))) not in self._asked:
            self._asked.add(key)
            self.watcher.outdated_days.add(day)
            self.watcher.wake()
