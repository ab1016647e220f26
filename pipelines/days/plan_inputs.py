"""The solver's day and options behind a plan. They are published with it, for use without the store."""

import json
import zlib
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from functools import cached_property
from typing import Any

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.solving.worker import Task
from solver_core import Day, Options, day_from_dict, day_to_dict
from solver_core.interface import known_rooms

LEARNT_OF_CASE: dict[str, Any] = {"median_minutes": None, "log_sd": 0, "usual_rooms": None}
"""What a case has from history, and its value with none."""
# Plans of format 2 were made without these terms.
_UNPRICED = dict.fromkeys(
    ("call_weight", "break_weight", "far_move_weight", "unusual_room_weight", "late_room_weight"), 0
)


def without_learning(day: Day) -> Day:
    cases = tuple(replace(case, **LEARNT_OF_CASE) for case in day.cases)
    return replace(day, cases=cases, extra_turnover=0, first_case_lateness=0)


@dataclass(frozen=True)
class PlanInputs:
    day: Day
    """Under the hospital's rules, without any pins."""
    options: Options
    day_start: datetime
    real_rooms: tuple[str, ...] = ()
    """The rooms that the hospital has for non-urgent cases. Empty in a plan of format 2."""
    held: frozenset[str] = frozenset()
    """The urgent and late cases, which `day` has as locked ones."""

    @classmethod
    def of(cls, task: Task) -> "PlanInputs":
        return cls(task.unpinned_day or task.day, task.options, task.day_start, task.real_rooms, task.held)

    @classmethod
    def unpacked(cls, packed: bytes) -> "PlanInputs":
        day, options, day_start, *added_in_3 = json.loads(zlib.decompress(packed))
        real_rooms, held = added_in_3 or ((), ())
        options, day_start = Options(**_UNPRICED | options), datetime.fromisoformat(day_start)
        return cls(day_from_dict(day), options, day_start, tuple(real_rooms), frozenset(held))

    @cached_property
    def rooms(self) -> tuple[str, ...]:
        """All that a plan may use."""
        return tuple(dict.fromkeys([*self.real_rooms, *known_rooms(self.day)]))

    def packed(self) -> bytes:
        parts = [day_to_dict(self.day), asdict(self.options), self.day_start.isoformat()]
        return zlib.compress(json.dumps([*parts, self.real_rooms, sorted(self.held)]).encode())

    @cached_property
    def digest(self) -> str:
        """Of the bookings and rules. What is learnt is left out, as every day's actual times change it."""
        day = json.dumps(day_to_dict(without_learning(self.day)), sort_keys=True)
        return fingerprint(day, self.options.objective, self.day_start)


def published_inputs(warehouse: DuckDBPyConnection, hospital: str, day: date) -> PlanInputs | None:
    """None for a day that this release has not planned yet."""
    if not _has_inputs(warehouse):
        return None
    query = "SELECT inputs FROM internal.plan_inputs WHERE hospital = ? AND surgery_date = ?"
    for (packed,) in warehouse.execute(query, [hospital, day]).fetchall():
        return PlanInputs.unpacked(packed)
    return None


def _has_inputs(warehouse: DuckDBPyConnection) -> bool:
    """False for a warehouse that an earlier release published."""
    return bool(warehouse.execute("FROM duckdb_tables() WHERE table_name = 'plan_inputs'").fetchall())
