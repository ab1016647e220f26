"""What a new warehouse must pass before it replaces the last one."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.common.errors import OrschedError
from pipelines.solving.stored_plans import ALL_PLACED
from pipelines.store.sql_models import Model, models

_LISTED_FAULTS = 5

# A day kept as booked, and overlong or tolerated cases left as booked, may overlap as their bookings do.
_DOUBLE_BOOKINGS = f"""
    WITH slots AS (
        SELECT
            hospital, surgery_date, case_id, placed.surgeon, placed.new_room, placed.new_start,
            placed.new_start + to_minutes(placed.planned_minutes) AS new_end,
            to_minutes(planned_cases.surgeon_overlap_minutes) AS allowed_overlap,
            (placed.is_overlong OR tolerates_booked) AND (is_entered OR NOT placed.is_moved) AS is_kept
        FROM {ALL_PLACED} AS placed
        JOIN planned_cases USING (hospital, surgery_date, case_id)
        JOIN day_plans USING (hospital, surgery_date)
        WHERE NOT day_plans.kept_as_booked
    ),
    claims AS (
        SELECT *, 'room ' || new_room AS resource, new_end AS held_until FROM slots
        UNION ALL
        SELECT *, 'surgeon ' || surgeon, new_end - allowed_overlap FROM slots
    )
    SELECT concat_ws(
        ' ', hospital, surgery_date || ':', resource, 'has', a.case_id, 'and', b.case_id, 'at once'
    )
    FROM claims AS a JOIN claims AS b USING (hospital, surgery_date, resource)
    WHERE (a.new_start, a.case_id) < (b.new_start, b.case_id)
        AND b.new_start < a.held_until
        AND NOT (a.is_kept AND b.is_kept)
"""


@dataclass(frozen=True)
class Check:
    table: str
    name: str
    description: str
    query: str
    """Gives one line of text for each fault."""
    is_daily: bool = False
    """Whether it looks at each day of a monthly table alone, so that the months kept need not be checked."""


class ChecksFailedError(OrschedError):
    def __init__(self, faults: dict[Check, list[str]]) -> None:
        self.faults = {check: _shortened(lines) for check, lines in faults.items()}
        lines = [f"  {check.table}, {check.name}: {'; '.join(own)}" for check, own in self.faults.items()]
        heading = (
            "The new tables failed their checks, so the last published ones stay. This is a fault in orsched:"
        )
        super().__init__("\n".join([heading, *lines]))


def checks() -> list[Check]:
    double_booking = Check(
        "schedule",
        "no_double_booking",
        "No room or surgeon has two cases at once, except where the bookings were kept or a rule allows it.",
        _DOUBLE_BOOKINGS,
        is_daily=True,
    )
    return [*map(_grain_check, models("marts")), double_booking]


def find_faults(warehouse: DuckDBPyConnection, *, daily: bool) -> dict[Check, list[str]]:
    """Runs the daily checks, or the others. The connection must see the store's tables too."""
    found = {
        check: sorted(line for (line,) in warehouse.execute(check.query).fetchall())
        for check in checks()
        if check.is_daily == daily
    }
    return {check: lines for check, lines in found.items() if lines}


def _grain_check(model: Model) -> Check:
    if not model.grain:
        query = f"""
            SELECT count(*) || ' rows, though a table that states no grain has one'
            FROM {model.name} HAVING count(*) != 1
        """
        return Check(model.name, "grain", "The table has exactly one row.", query)
    key = ", ".join(f'"{column}"' for column in model.grain)
    query = f"""
        SELECT count(*) || ' rows for ' || concat_ws(', ', {key})
        FROM {model.name} GROUP BY {key} HAVING count(*) > 1
    """
    description = f"No two rows have the same {', '.join(model.grain)}."
    return Check(model.name, "grain", description, query, model.is_monthly and "surgery_date" in model.grain)


def _shortened(lines: list[str]) -> list[str]:
    rest = len(lines) - _LISTED_FAULTS
    return [*lines[:_LISTED_FAULTS], f"and {rest:,} more"] if rest > 0 else lines
