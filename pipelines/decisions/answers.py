"""What the surgeons have answered. They are kept apart from the draft, so none of its steps can lose one."""

import json
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from duckdb import DuckDBPyConnection
from pydantic import BaseModel, ConfigDict, RootModel

from pipelines.common.files import write_atomically
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder
from pipelines.days.record import DayRecord
from pipelines.days.requests import Place, Requests
from pipelines.decisions.files import day_file, read_records
from pipelines.store.bulk import insert_rows
from pipelines.store.connection import transaction


class Answer(BaseModel):
    model_config = ConfigDict(frozen=True)

    answer: Literal["agreed", "refused"]
    places: dict[str, Place]
    """The list as it was agreed, or as it was offered and refused."""
    at: datetime | None = None
    by: str | None = None
    # The rest is for a refusal.
    last_agreed: dict[str, Place] | None = None
    """What the surgeon had agreed to before, which stands again if the refusal is cleared."""
    stays_at: dict[str, Place] | None = None
    """Where the list stays, unless that is as booked."""
    worth: float = 0
    """The savings that were given up for it."""
    withdrawn: dict[str, Place] = {}
    """The other surgeons' moves that needed this one, and went back with it."""
    binds: bool = True
    """False once the manager has let the list be moved again."""

    @property
    def agreed(self) -> dict[str, Place] | None:
        return self.places if self.answer == "agreed" else self.last_agreed

    @property
    def is_binding_refusal(self) -> bool:
        return self.answer == "refused" and self.binds


Answers = Mapping[str, Answer]
"""By surgeon."""


class _File(RootModel[dict[str, Answer]]):
    pass


def with_refusals(day: DayRecord, requests: Requests, answers: Answers) -> Requests:
    """Each list whose surgeon has refused stays where the surgeon was last told."""
    for surgeon, answer in answers.items():
        if answer.is_binding_refusal and surgeon in day.lists:
            requests = without_list(day, requests, surgeon)
            if answer.stays_at is None:
                requests = replace(requests, kept_surgeons=requests.kept_surgeons | {surgeon})
                continue
            told = day.list_of(surgeon, answer.stays_at)
            kept = {id_ for id_, place in told.items() if place == day.current[id_]}
            pins = {id_: place for id_, place in told.items() if id_ not in kept}
            requests = replace(
                requests, cases={**requests.cases, **pins}, kept_cases=requests.kept_cases | kept
            )
    return day.bearing(requests)


def without_list(day: DayRecord, requests: Requests, surgeon: str) -> Requests:
    """Without whatever keeps that surgeon's cases in their places."""
    ids = day.lists[surgeon]
    return replace(
        requests,
        cases={id_: place for id_, place in requests.cases.items() if id_ not in ids},
        kept_surgeons=requests.kept_surgeons - {surgeon},
        kept_cases=requests.kept_cases.difference(ids),
    )


def read_answers(folder: DataFolder, hospital: str, day: date) -> Answers:
    file = day_file(folder, "answers", hospital, day)
    for found in read_records([file], _File, "A day's answers", "Record them again."):
        return found.root
    return _from_an_earlier_draft(day_file(folder, "drafts", hospital, day))


def write_answers(folder: DataFolder, hospital: str, day: date, answers: Answers) -> None:
    write_atomically(day_file(folder, "answers", hospital, day), _File(dict(answers)).model_dump_json())


def store_answers(folder: DataFolder, store: DuckDBPyConnection) -> None:
    """Copies them for the table `calls`. Needs the staging tables."""
    hospitals = {
        fingerprint(name): name for (name,) in store.execute("SELECT hospital FROM stg_hospitals").fetchall()
    }
    names = {file.stem for kind in ("answers", "drafts") for file in (folder.planner / kind).glob("2*.json")}
    rows = []
    for day, _, digest in (name.rpartition("-") for name in sorted(names)):
        if hospital := hospitals.get(digest):
            key = hospital, date.fromisoformat(day)
            rows += [(*key, name, *_row(answer)) for name, answer in read_answers(folder, *key).items()]
    with transaction(store):
        store.execute("DELETE FROM answers")
        insert_rows(store, "answers", rows)


def _row(answer: Answer) -> tuple[object, ...]:
    places = [{"case_id": id_, **place._asdict()} for id_, place in sorted(answer.places.items())]
    return answer.answer, answer.at, answer.by, places


def _from_an_earlier_draft(file: Path) -> Answers:
    """Formats 2 and 3 kept the answers in each step of the draft."""
    try:
        draft = json.loads(file.read_bytes())
        step: dict[str, Any] = draft["steps"][draft["at"]]
    except (FileNotFoundError, ValueError, LookupError, TypeError):  # The planner reports a damaged draft.
        return {}
    answers = {
        name: Answer(answer="agreed", places=places) for name, places in step.get("agreed", {}).items()
    }
    for name in step.get("refused", ()):
        offered, worth = step.get("offers", {}).get(name, ({}, 0))
        ids = [id_ for id_, (surgeon, *_) in draft["basis"]["bookings"].items() if surgeon == name]
        pinned = {id_: place for id_, place in step["pins"]["cases"].items() if id_ in ids}
        answers[name] = Answer(
            answer="refused",
            places=offered,
            last_agreed=step["agreed"].get(name),
            stays_at=pinned or None,
            worth=worth,
            binds=bool(pinned) or name in step["pins"]["kept_surgeons"],
        )
    return answers
