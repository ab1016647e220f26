"""What `orsched solve` does with one line of its input. This runs in the worker processes."""

import json
import warnings
from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal

import solver_core
from solver_core import (
    Day,
    InvalidDayError,
    Options,
    UnknownKeyWarning,
    UnsupportedRuleError,
    day_from_dict,
    plan_to_dict,
)
from solver_core.interface import Status


@dataclass(frozen=True, slots=True)
class LineResult:
    line: int
    status: Status | Literal["failed"]
    text: str
    """The plan as JSON, or why the day failed."""
    unknown_keys: dict[str, str] = field(default_factory=dict)
    """A warning for each key that was ignored."""


def answer_line(numbered: tuple[int, bytes], *, options: Options, with_frontier: bool) -> LineResult:
    """Never raises: one day's failure must not stop the others."""
    number, line = numbered
    try:
        day, unknown_keys = _read_day(line)
    except InvalidDayError as error:
        return LineResult(number, "failed", str(error))
    try:
        plans = solver_core.frontier(day, options) if with_frontier else [solver_core.solve(day, options)]
    except (InvalidDayError, UnsupportedRuleError) as error:
        return LineResult(number, "failed", str(error), unknown_keys)
    except Exception as error:
        return LineResult(number, "failed", f"day {day.name!r}: a fault in orsched: {error!r}", unknown_keys)
    plan = plan_to_dict(plans[0]) | ({"frontier": list(map(plan_to_dict, plans))} if with_frontier else {})
    return LineResult(number, plans[0].status, json.dumps(plan), unknown_keys)


def _read_day(line: bytes) -> tuple[Day, dict[str, str]]:
    try:
        data = json.loads(line.decode(), object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        raise InvalidDayError(f"byte {error.start + 1} is not UTF-8") from None
    except json.JSONDecodeError as error:
        raise InvalidDayError(f"not JSON (one day a line): {error.msg}, column {error.colno}") from None
    except (RecursionError, ValueError) as error:
        raise InvalidDayError(f"unusable JSON: {error}") from None
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UnknownKeyWarning)
        day = day_from_dict(data)
    first_seen: dict[str, str] = {}
    for warning in caught:
        if isinstance(warning.message, UnknownKeyWarning):
            first_seen.setdefault(warning.message.key, str(warning.message))
    return day, first_seen


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise ValueError(f"the key {key!r} is given twice")
    return data
