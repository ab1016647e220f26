"""A day's draft, which every tab shares. It is a file, written before any edit is answered."""

import secrets
from datetime import date
from typing import NamedTuple

from pydantic import AliasChoices, BaseModel, ConfigDict, Field, ValidationError

from pipelines.common.console import warn
from pipelines.common.files import write_atomically
from pipelines.common.folder import DataFolder
from pipelines.days.record import DayRecord, Fixed
from pipelines.days.requests import Place, Requests
from pipelines.decisions.files import day_file

MOST_STEPS = 100

# Formats 2 and 3 called the requests pins.
_REQUESTS = AliasChoices("requests", "pins")


class Declined(NamedTuple):
    """A proposal that the manager has turned down."""

    heading: str
    places: dict[str, Place]


class Replan(BaseModel):
    """The choices that a re-plan found, gentlest first, and the requests that they were found under."""

    choices: list[dict[str, Place]]
    best: int
    """Its number, from 1."""
    requests: Requests = Field(validation_alias=_REQUESTS)


class Step(BaseModel):
    """The draft after one edit. Undo and redo move between steps, and leave the surgeons' answers alone."""

    model_config = ConfigDict(frozen=True)

    label: str
    places: dict[str, Place]
    requests: Requests = Field(default=Requests(), validation_alias=_REQUESTS)
    """The manager's own, without those that follow from refusals."""
    by_hand: frozenset[str] = frozenset()
    """The cases that the manager moved, which a re-plan leaves there if it can."""
    declined: tuple[Declined, ...] = ()
    replan: str = ""
    """The key of the last re-plan in its draft's `replans`."""
    is_settled: bool = False
    """Whether this step chose or re-planned the plan. What a request costs is measured from there."""

    def then(self, label: str, **changes: object) -> "Step":
        return self.model_copy(update={"label": label, "is_settled": False, **changes})

    def has_plan_of(self, other: "Step") -> bool:
        return (self.places, self.requests) == (other.places, other.requests)


class Booked(NamedTuple):
    surgeon: str
    minutes: int
    place: Place


class Basis(BaseModel):
    """What a draft was made from."""

    digest: str
    acceptance: int | None
    bookings: dict[str, Booked]
    """At their baseline places, so that entering a move changes nothing here."""
    rebooked: dict[str, Place] = {}

    @classmethod
    def of(cls, day: DayRecord) -> "Basis":
        return cls(
            digest=day.digest,
            acceptance=day.acceptance and day.acceptance.number,
            bookings={id_: Booked(c.surgeon, c.minutes, c.baseline) for id_, c in day.cases.items()},
            rebooked={id_: c.current for id_, c in day.cases.items() if c.fixed is Fixed.REBOOKED},
        )


class Mark(NamedTuple):
    """The state of one thing that an edit may rest on, and the revision in which it came to be so."""

    digest: str
    revision: int


class Draft(BaseModel):
    basis: Basis
    steps: list[Step]
    at: int = 0
    replans: dict[str, Replan] = {}
    """Apart from the steps, as many steps share one."""
    is_edited: bool = False
    """Whether it holds work on the plan that has not been accepted."""
    marks: dict[str, Mark] = {}
    """An edit names the revision that it was made on, and is refused if what it rests on is newer."""
    last_change: str = ""
    sent: dict[str, Step | None] = {}
    """What is on its way to the store, by submission id. None takes the acceptance back."""
    news: list[str] = []
    """What changed behind the manager's back. It shows until the next edit."""

    @property
    def step(self) -> Step:
        return self.steps[self.at]

    @property
    def revision(self) -> int:
        return max((mark.revision for mark in self.marks.values()), default=0)

    def add(self, step: Step, replan: Replan | None = None) -> None:
        if replan:
            step = step.model_copy(update={"replan": secrets.token_hex(4)})
            self.replans = self.replans | {step.replan: replan}
        self.steps = [*self.steps[: self.at + 1], step][-MOST_STEPS:]
        self.at = len(self.steps) - 1
        in_use = {step.replan for step in self.steps}
        self.replans = {key: replan for key, replan in self.replans.items() if key in in_use}


# Parsing a long history would be a third of an edit's time. A draft's fields are replaced, never changed.
_last_written: dict[bytes, Draft] = {}


def read_draft(folder: DataFolder, hospital: str, day: date) -> Draft | None:
    file = day_file(folder, "drafts", hospital, day)
    try:
        content = file.read_bytes()
        known = _last_written.get(content)
        return known.model_copy() if known else Draft.model_validate_json(content)
    except FileNotFoundError:
        return None
    except ValidationError:
        warn(f"A draft could not be read, and was set aside as {file.replace(file.with_suffix('.damaged'))}.")
        return None


def drafted_requests(folder: DataFolder, hospital: str, day: date) -> Requests:
    draft = read_draft(folder, hospital, day)
    return draft.step.requests if draft and draft.is_edited else Requests()


def write_draft(folder: DataFolder, hospital: str, day: date, draft: Draft) -> None:
    content = draft.model_dump_json().encode()
    write_atomically(day_file(folder, "drafts", hospital, day), content)
    _last_written.clear()
    _last_written[content] = draft.model_copy()
