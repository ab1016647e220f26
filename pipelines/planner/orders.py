"""An order is an edit and the revision of the draft that it was made on. Those that do not conflict merge."""

from collections.abc import Callable

from pydantic import BaseModel, Field

from pipelines.common.errors import OrschedError
from pipelines.days.record import Stage
from pipelines.decisions.submissions import RefusedError
from pipelines.planner.answering import RecordAnswer
from pipelines.planner.commands import Choose, Command, Settle, UndoOrRedo
from pipelines.planner.edits import Move
from pipelines.planner.request_edits import Close, Decline, GiveHours, Keep, Pin
from pipelines.planner.worked_day import WorkedDay


class Order(BaseModel):
    revision: str
    edit: (
        Command
        | Choose
        | UndoOrRedo
        | Settle
        | Move
        | Pin
        | Keep
        | GiveHours
        | Close
        | Decline
        | RecordAnswer
    ) = Field(discriminator="action")


class OvertakenError(OrschedError):
    """Something that the order rests on has changed since its page showed it."""


def check_order(work: WorkedDay, order: Order) -> None:
    """Raises OvertakenError or RefusedError."""
    edit, marks = order.edit, work.draft.marks
    seen = int(order.revision) if order.revision.isdecimal() and len(order.revision) < 12 else 0
    if not 0 < seen <= work.draft.revision or any(
        name in marks and marks[name].revision > seen for name in edit.rests_on(work.day)
    ):
        last = "" if work.changes or work.draft.news else work.draft.last_change
        raise OvertakenError(
            "That was not done, as this day had changed since your page showed it."
            + (f" The last change, in another tab: {last}" if last else "")
        )
    if work.changes and not isinstance(edit, Settle | RecordAnswer):
        raise OvertakenError("The day has changed. First choose whether to keep your draft.")
    if work.day.stage is Stage.CARRIED_OUT and edit.action != "take_back":
        raise RefusedError("This day has been carried out, so its plan can no longer be changed.")


def carried_out(
    work: WorkedDay, order: Order, apply: Callable[[WorkedDay], str] | None = None
) -> tuple[WorkedDay, str]:
    """The day afterwards, and what was done, in words. `apply` stands in for that of a `Command`."""
    after = work.copy()
    try:
        check_order(work, order)
    except OvertakenError:
        # A second click, or a colleague's same answer, asks for what is so already.
        if not isinstance(order.edit, Command) and (said := _if_already_so(work, order)):
            return work, said
        raise
    done = (apply or order.edit.apply)(after)
    if (after.draft, after.answers) == (work.draft, work.answers):
        return work, done
    after.note_edit(done)
    return after, done


def _if_already_so(work: WorkedDay, order: Order) -> str | None:
    trial = work.copy()
    try:
        done = order.edit.apply(trial)
    except RefusedError:
        return None
    is_same = (trial.draft, trial.answers) == (work.draft, work.answers)
    return done if is_same and not work.changes else None
