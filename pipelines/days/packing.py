"""A day's record as the bytes that the store, the warehouse and the workers pass around."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

from pydantic import TypeAdapter

from pipelines.days.record import DayRecord, Fixed, PlannedCase
from pipelines.days.requests import Place
from solver_core import Day, Options, day_from_dict

# Plans of format 2 were made without these terms.
_UNPRICED = dict.fromkeys(
    ("call_weight", "break_weight", "far_move_weight", "unusual_room_weight", "late_room_weight"), 0
)


@cache
def _adapter() -> TypeAdapter[DayRecord]:
    return TypeAdapter(DayRecord)


def packed(day: DayRecord) -> bytes:
    return zlib.compress(_adapter().dump_json(day), level=3)


def unpacked(content: bytes) -> DayRecord:
    return _adapter().validate_json(zlib.decompress(content))


def as_planned(latest: DayRecord, stored: bytes, *, is_accepted: bool) -> DayRecord:
    """The record that is stored with a plan, in any format since 2, with the latest facts."""
    text = zlib.decompress(stored)
    if text.startswith(b"{"):
        return _adapter().validate_json(text).with_facts_of(latest)
    rules, options, day_start, *added_in_3 = json.loads(text)
    real_rooms, add_ons = added_in_3 or ((), ())
    earlier = replace(
        latest,
        day_start=datetime.fromisoformat(day_start),
        options=Options(**_UNPRICED | options),
        real_rooms=tuple(real_rooms),
        acceptance=latest.acceptance if is_accepted else None,
    )
    return _with_rules(earlier, day_from_dict(rules), add_ons).with_facts_of(latest)


def packed_as_format_2(rules: dict[str, object], day_start: datetime) -> bytes:
    """A plan of format 1 kept only its cases. This gives it what `as_planned` reads."""
    return zlib.compress(json.dumps([rules, {}, day_start.isoformat()]).encode())


def _with_rules(day: DayRecord, rules: Day, add_ons: Sequence[str]) -> DayRecord:
    accepted, cases = day.acceptance.places if day.acceptance else {}, {}
    for case in rules.cases:
        place = Place(case.room or "", day.moment(case.start or 0))
        fixed = Fixed.ADD_ON if case.id in add_ons else None
        agreed = accepted.get(case.id, place)
        cases[case.id] = PlannedCase(case.id, case.surgeon, case.minutes, place, place, agreed, fixed)
    return replace(day, rules=rules, cases=cases)
