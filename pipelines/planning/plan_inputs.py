"""The solver's day and options behind a plan. They are published with it, for use without the store."""

import json
import zlib
from dataclasses import asdict, dataclass, replace
from datetime import date, datetime
from functools import cached_property

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.planning.worker import Task
from solver_core import Day, Options, day_from_dict, day_to_dict


@dataclass(frozen=True)
class PlanInputs:
    day: Day
    """Under the hospital's rules, without any pins."""
    options: Options
    day_start: datetime

    @classmethod
    def of(cls, task: Task) -> "PlanInputs":
        return cls(task.unpinned_day or task.day, task.options, task.day_start)

    def packed(self) -> bytes:
        parts = [day_to_dict(self.day), asdict(self.options), self.day_start.isoformat()]
        return zlib.compress(json.dumps(parts).encode())

    @cached_property
    def digest(self) -> str:
        """Of the bookings and rules. Forecasts are left out, as every day's actual times change them."""
        cases = tuple(replace(case, median_minutes=None, log_sd=0) for case in self.day.cases)
        day = json.dumps(day_to_dict(replace(self.day, cases=cases)), sort_keys=True)
        return fingerprint(day, self.options.objective, self.day_start)


def published_inputs(warehouse: DuckDBPyConnection, hospital: str, day: date) -> PlanInputs | None:
    """None for a day that this release has not planned yet."""
    if not _has_inputs(warehouse):
        return None
    query = "SELECT inputs FROM internal.plan_inputs WHERE hospital = ? AND surgery_date = ?"
    for (packed,) in warehouse.execute(query, [hospital, day]).fetchall():
        solver_day, options, day_start = json.loads(zlib.decompress(packed))
        return PlanInputs(day_from_dict(solver_day), Options(**options), datetime.fromisoformat(day_start))
    return None


def _has_inputs(warehouse: DuckDBPyConnection) -> bool:
    """False for a warehouse that an earlier release published."""
    return bool(warehouse.execute("FROM duckdb_tables() WHERE table_name = 'plan_inputs'").fetchall())
