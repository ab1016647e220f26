"""Reads the small JSON files that the planner leaves for the next run."""

from collections.abc import Iterable, Iterator
from datetime import date
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from pipelines.common.console import warn
from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder

Record = TypeVar("Record", bound=BaseModel)


def day_file(folder: DataFolder, kind: str, hospital: str, day: date) -> Path:
    # A hospital's name may hold anything, so it stays out of the path.
    return folder.planner / kind / f"{day}-{fingerprint(hospital)}.json"


def read_records(files: Iterable[Path], model: type[Record], name: str, remedy: str) -> Iterator[Record]:
    """A damaged file is set aside, with a warning that begins with `name` and ends with `remedy`."""
    for file in files:
        try:
            yield model.model_validate_json(file.read_bytes())
        except FileNotFoundError:
            continue  # Another process has dealt with it meanwhile.
        except ValidationError:
            aside = file.replace(file.with_suffix(".damaged"))
            warn(f"{name} could not be read, and was set aside as {aside}. {remedy}")
