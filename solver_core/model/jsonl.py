"""Days and plans as the objects of a JSON Lines file. A JSON key is the name of the field that it fills."""

import json
import math
import warnings
from collections.abc import Callable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from difflib import get_close_matches
from functools import partial
from typing import Any, TypeVar

from solver_core.model.day import Case, Day, SurgeonRules
from solver_core.model.errors import InvalidDayError
from solver_core.model.plan import Plan

Record = TypeVar("Record", Day, Case, SurgeonRules)
Reader = Callable[[Any, str], Any]
"""Takes a JSON value and the words that place it, and gives the field's value."""

TYPO_SIMILARITY = 0.75
LONGEST_QUOTE = 40


class UnknownKeyWarning(UserWarning):
    """A key that orsched does not use, and that resembles none that it does."""

    def __init__(self, where: str, key: str) -> None:
        super().__init__(where, key)
        self.key = key

    def __str__(self) -> str:
        return f"{self.args[0]}: unknown key {self.key!r} is ignored"


def day_from_dict(data: object) -> Day:
    """Read a day from its JSON object. `null` stands for an absent key.

    Raises InvalidDayError for a missing key, a wrong type, or a key that looks like a mistyped or misplaced
    one. Any other unknown key gives an UnknownKeyWarning. The values' ranges are checked by `solve`.
    """
    name = data.get("name") if isinstance(data, Mapping) else None
    return _record(Day, data, f"day {name!r}" if isinstance(name, str) else "day")


def day_to_dict(day: Day) -> dict[str, Any]:
    """The inverse of `day_from_dict`. Rules that are not set are left out."""
    head = {"name": day.name, "shifts": list(day.shifts), "turnover": day.turnover}
    return head | _plain(day)


def plan_to_dict(plan: Plan) -> dict[str, Any]:
    """A plan's JSON object. JSON has no infinity, so an infinite figure becomes `null`."""
    data = {
        field.name: _plain(getattr(plan, field.name)) for field in fields(plan) if field.name != "conflict"
    }
    data["seconds"] = round(plan.seconds, 6)
    for key in ("overlong", "reason"):
        if not data[key]:
            del data[key]
    return {key: value for key, value in data.items() if getattr(plan, key) is not None}


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        pairs = ((field, getattr(value, field.name)) for field in fields(value))
        return {field.name: _plain(own) for field, own in pairs if own != _default(field)}
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _record(kind: type[Record], data: object, where: str) -> Record:
    if not isinstance(data, Mapping):
        raise _wrong_type(data, where, "an object")
    readers = _READERS[kind]
    values = {}
    for key, value in data.items():
        if key not in readers:
            _report_unknown(str(key), kind, where)
        elif value is not None:
            values[key] = readers[key](value, f"{where}: {key}")
    for field in fields(kind):
        if field.name not in values and _default(field) is MISSING:
            raise InvalidDayError(f"{where}: {field.name} is missing")
    return kind(**values)


def _report_unknown(key: str, kind: type, where: str) -> None:
    for owner, noun in ((Day, "the day"), (Case, "a case"), (SurgeonRules, "a surgeon")):
        is_rule = any(field.name == key and field.kw_only for field in fields(owner))
        if is_rule and owner is not kind:
            raise InvalidDayError(f"{where}: the rule {key!r} belongs on {noun}")
    if nearest := get_close_matches(key.lower(), list(_READERS[kind]), n=1, cutoff=TYPO_SIMILARITY):
        raise InvalidDayError(f"{where}: unknown key {key!r}; did you mean {nearest[0]!r}?")
    warnings.warn(UnknownKeyWarning(where, key), stacklevel=2)


def _wrong_type(value: object, where: str, wanted: str) -> InvalidDayError:
    shown = json.dumps(value, default=repr, skipkeys=True)
    shown = shown if len(shown) <= LONGEST_QUOTE else shown[:LONGEST_QUOTE] + "..."
    return InvalidDayError(f"{where} must be {wanted}, not {shown}")


def _whole(value: object, where: str) -> int:
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    raise _wrong_type(value, where, "a whole number")


def _number(value: object, where: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise _wrong_type(value, where, "a number")
    return value


def _text(value: object, where: str) -> str:
    if not isinstance(value, str):
        raise _wrong_type(value, where, "a string")
    return value


def _flag(value: object, where: str) -> bool:
    if not isinstance(value, bool):
        raise _wrong_type(value, where, "true or false")
    return value


def _list_of(read: Reader, value: object, where: str) -> tuple[Any, ...]:
    if not isinstance(value, list | tuple):
        raise _wrong_type(value, where, "a list")
    return tuple(read(item, f"{where}[{index}]") for index, item in enumerate(value))


def _table_of(read: Reader, value: object, where: str) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise _wrong_type(value, where, "an object")
    return {_text(key, f"{where}: a key"): read(item, f"{where}[{key!r}]") for key, item in value.items()}


def _case(data: object, where: str) -> Case:
    if isinstance(data, Mapping) and isinstance(data.get("id"), str):
        day, _, _ = where.rpartition(": ")
        where = f"{day}, case {data['id']!r}"
    return _record(Case, data, where)


_READERS: dict[type, dict[str, Reader]] = {
    Day: {
        "name": _text,
        "shifts": partial(_list_of, _whole),
        "cases": partial(_list_of, _case),
        **dict.fromkeys(("rooms", "always_paid"), partial(_list_of, _text)),
        "sessions": partial(_table_of, partial(_list_of, partial(_list_of, _whole))),
        **dict.fromkeys(("equipment", "anaesthetists"), partial(_table_of, _whole)),
        "surgeons": partial(_table_of, partial(_record, SurgeonRules)),
        **dict.fromkeys(("turnover", "max_long_rooms", "max_move", "max_added_spread"), _whole),
        **dict.fromkeys(("max_overtime", "recovery_beds", "surgeon_overlap"), _whole),
        **dict.fromkeys(("extra_turnover", "first_case_lateness", "not_before"), _whole),
        **dict.fromkeys(("major_case_minutes", "latest_postponed_end", "max_proposal_surgeons"), _whole),
        **dict.fromkeys(("keep_order", "one_room_per_surgeon", "keep_overlong", "tolerate_booked"), _flag),
    },
    Case: {
        **dict.fromkeys(("id", "surgeon", "room", "position", "anaesthetist"), _text),
        **dict.fromkeys(("pinned_start", "recovery_minutes"), _whole),
        **dict.fromkeys(("median_minutes", "log_sd"), _number),
        **dict.fromkeys(("minutes", "start", "turnover", "max_move"), _whole),
        **dict.fromkeys(("rooms", "equipment", "usual_rooms"), partial(_list_of, _text)),
        "locked": _flag,
    },
    SurgeonRules: {
        **dict.fromkeys(("earliest", "latest", "max_spread", "max_added_spread", "surgeon_overlap"), _whole),
        **dict.fromkeys(("half_day", "keep_order"), _flag),
    },
}
