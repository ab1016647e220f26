"""Reads `orsched.toml`, and explains what is wrong with one."""

import difflib
import re
import tomllib
from collections.abc import Iterator, Sequence
from datetime import time
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, Field, ValidationError

from pipelines.common.errors import UsageError
from pipelines.settings.base import ClockTime, Table
from pipelines.settings.hospital import HospitalSettings


class RunSettings(Table):
    """When and where days are solved. None of it affects a plan."""

    daily_at: ClockTime = time(6, 0)
    pull_minutes: float = Field(default=15, gt=0, le=10_080, strict=True)
    gather_minutes: float = Field(default=5, ge=0, le=1440, strict=True)
    keep_runs: int = Field(default=100, ge=1, strict=True)
    workers: int | None = Field(default=None, ge=1, strict=True)
    dask_scheduler: str | None = None


class Settings(Table):
    run: RunSettings = RunSettings()
    hospital: dict[str, HospitalSettings] = Field(default_factory=dict)

    def of(self, hospital: str) -> HospitalSettings:
        """A hospital with no table of its own takes the defaults."""
        return self.hospital.get(hospital, _DEFAULTS)

    def run_with(self, workers: int | None, dask_scheduler: str | None) -> "Settings":
        """Either one, when given, replaces both settings."""
        if workers is None and dask_scheduler is None:
            return self
        run = self.run.model_copy(update={"workers": workers, "dask_scheduler": dask_scheduler})
        return self.model_copy(update={"run": run})


_DEFAULTS = HospitalSettings()


def load_settings(path: Path) -> Settings:
    """A missing file means all defaults. Raises UsageError, naming the line and the cause."""
    try:
        text = path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        return Settings()
    except UnicodeDecodeError:
        raise UsageError(f"{path}: settings must be saved as UTF-8") from None
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    return parse_settings(text, str(path))


def parse_settings(text: str, source: str = "orsched.toml") -> Settings:
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UsageError(f"{source}: not valid TOML: {error}") from None
    return validate_settings(document, source, text)


def validate_settings(document: dict[str, Any], source: str, text: str = "") -> Settings:
    try:
        return Settings.model_validate(document)
    except ValidationError as error:
        faults = error.errors()
        # A bad item also makes its list too short, which would only confuse.
        faults = [fault for fault in faults if fault["type"] != "too_short"] or faults
        raise UsageError("\n".join(_explain(fault, source, text) for fault in faults)) from None


def _explain(fault: Any, source: str, text: str) -> str:
    keys = [key for key in fault["loc"] if isinstance(key, str) and key != "[key]"]
    if fault["type"] == "extra_forbidden":
        cause = f"no such setting; the nearest is {_nearest(keys)}"
    elif fault["type"] == "tuple_type":
        cause = 'must be a list in square brackets, such as ["one", "two"]'
    else:
        cause = fault["msg"].removeprefix("Value error, ")
    line = _line_of(keys, text)
    return f"{source}{f', line {line}' if line else ''}: {'.'.join(keys)}: {cause}"


def _line_of(keys: Sequence[str], text: str) -> int | None:
    """TOML parsers keep no positions, so follow the keys down the text."""
    text = re.sub(r"(?m)^\s*?#.*$", lambda comment: "\n" * comment[0].count("\n"), text)
    position = None
    for key in keys:
        pattern = re.compile(rf"""(?<![\w-]){re.escape(key)}["']?\s*[.=\]]""")
        if match := pattern.search(text, position or 0):
            position = match.start()
    return None if position is None else text.count("\n", 0, position) + 1


def _nearest(keys: Sequence[str]) -> str:
    """The closest name in the same table, unless a name in another table is clearly what was meant."""
    *table, typed = keys

    def closeness(path: tuple[str, ...]) -> float:
        likeness = difflib.SequenceMatcher(None, typed.lower(), path[-1]).ratio()
        return likeness + 0.2 * is_beside(path) - 0.01 * len(path)

    def is_beside(path: tuple[str, ...]) -> bool:
        return len(path) == len(keys) and all(a in (b, "NAME") for a, b in zip(path, table, strict=False))

    best = max(setting_paths(Settings), key=closeness)
    return best[-1] if is_beside(best) else f"{best[-1]}, under [{'.'.join(best[:-1])}]"


def setting_paths(model: type[BaseModel], table: tuple[str, ...] = ()) -> Iterator[tuple[str, ...]]:
    """Every setting's keys, with NAME where the user chooses the key."""
    for name, field in model.model_fields.items():
        yield (*table, name)
        arguments = get_args(field.annotation)
        for inner in (field.annotation, *arguments):
            if isinstance(inner, type) and issubclass(inner, BaseModel):
                yield from setting_paths(inner, (*table, name, *["NAME"] * (str in arguments)))
