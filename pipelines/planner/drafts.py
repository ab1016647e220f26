"""A day's draft, which every tab shares. It is a file, written before any edit is answered."""

import secrets
from datetime import date
from pathlib import Path
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, ValidationError

from pipelines.common.console import warn
from pipelines.common.files import write_atomically
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.days.requests import Pins, Place
from pipelines.planner.published import PublishedDay

MOST_STEPS = 100


class Offer(NamedTuple):
    """What a surgeon refused, and what it would have saved."""

    places: dict[str, Place]
    worth: float


class Replan(BaseModel):
    """The choices that a re-plan found, gentlest first, and the requests that they were found under."""

    choices: list[dict[str, Place]]
    best: int
    """Its number, from 1."""
    pins: Pins


class Step(BaseModel):
    """The draft after one edit. Undo and redo move between steps."""

    model_config = ConfigDict(frozen=True)

    label: str
    places: dict[str, Place]
    pins: Pins = Pins()
    by_hand: frozenset[str] = frozenset()
    """The cases that the manager moved, which a re-plan leaves there if it can."""
    agreed: dict[str, dict[str, Place]] = {}
    """What each surgeon has agreed to."""
    refused: frozenset[str] = frozenset()
    offers: dict[str, Offer] = {}
    """Kept so that a surgeon who refused can still agree."""
    replan: str = ""
    """The key of the last re-plan in its draft's `replans`."""
    is_settled: bool = False
    """Whether this step chose or re-planned the plan. What a request costs is measured from there."""

    def then(self, label: str, **changes: object) -> "Step":
        return self.model_copy(update={"label": label, "is_settled": False, **changes})

    def has_plan_of(self, other: "Step") -> bool:
        return (self.places, self.pins) == (other.places, other.pins)


class Booked(NamedTuple):
    surgeon: str
    minutes: int
    place: Place


class Basis(BaseModel):
    """What a draft was made from."""

    digest: str
    acceptance: int | None
    bookings: dict[str, Booked]

    @classmethod
    def of(cls, day: PublishedDay) -> "Basis":
        bookings = {
            id_: Booked(case.surgeon, case.minutes, day.booked[id_]) for id_, case in day.cases.items()
        }
        return cls(digest=day.inputs.digest, acceptance=day.facts.acceptance, bookings=bookings)


class Draft(BaseModel):
    basis: Basis
    steps: list[Step]
    at: int = 0
    replans: dict[str, Replan] = {}
    """Apart from the steps, as many steps share one."""
    is_edited: bool = False
    """Whether it holds work on the plan that has not been accepted."""
    revision: str = ""
    """Each edit names the revision that it was made on, so that no tab overwrites what it has not seen."""
    sent: dict[str, Step | None] = {}
    """What is on its way to the store, by submission id. None takes the acceptance back."""
    news: list[str] = []
    """What changed behind the manager's back. It shows until the next edit."""

    @property
    def step(self) -> Step:
        return self.steps[self.at]

    def add(self, step: Step, replan: Replan | None = None) -> None:
        if replan:
            step = step.model_copy(update={"replan": secrets.token_hex(4)})
            self.replans = self.replans | {step.replan: replan}
        self.steps = [*self.steps[: self.at + 1], step][-MOST_STEPS:]
        self.at = len(self.steps) - 1
        in_use = {own.replan for own in self.steps}
        self.replans = {key: own for key, own in self.replans.items() if key in in_use}


# Parsing a long history would be a third of an edit's time. A draft's fields are replaced, never changed.
_last_written: dict[bytes, Draft] = {}


def draft_file(folder: DataFolder, hospital: str, day: date) -> Path:
    # A hospital's name may hold anything, so it stays out of the path.
    return folder.planner / "drafts" / f"{day}-{fingerprint(hospital)}.json"


def read_draft(file: Path) -> Draft | None:
    try:
        content = file.read_bytes()
        known = _last_written.get(content)
        return known.model_copy() if known else Draft.model_validate_json(content)
    except FileNotFoundError:
        return None
    except ValidationError:
        warn(f"A draft could not be read, and was set aside as {file.replace(file.with_suffix('.damaged'))}.")
        return None


def drafted_pins(folder: DataFolder, hospital: str, day: date) -> Pins:
    draft = read_draft(draft_file(folder, hospital, day))
    return draft.step.pins if draft and draft.is_edited else Pins()


def write_draft(file: Path, draft: Draft) -> None:
    draft.revision = secrets.token_hex(8)
    content = draft.model_dump_json().encode()
    write_atomically(file, content)
    _last_written.clear()
    _last_written[content] = draft.model_copy()
