"""What a new warehouse must pass before it replaces the last one."""

from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from pipelines.common.errors import OrschedError
from pipelines.store.sql_models import Model, models

_LISTED_FAULTS = 5

# A day kept as booked, and overlong or tolerated cases left as booked, may overlap as their bookings do.
_DOUBLE_BOOKINGS = """
    WITH slots AS (
        SELECT
            hospital, surgery_date, case_id, schedule.surgeon, schedule.new_room, schedule.new_start,
            schedule.new_start + to_minutes(schedule.planned_minutes) AS new_end,
            to_minutes(planned_cases.surgeon_overlap_minutes) AS allowed_overlap,
            (schedule.is_overlong OR tolerates_booked) AND NOT schedule.is_moved AS is_kept
        FROM schedule
        JOIN planned_cases USING (hospital, surgery_date, case_id)
        JOIN day_plans USING (hospital, surgery_date)
        WHERE NOT day_plans.kept_as_booked
    ),
    claims AS (
        SELECT *, 'room ' || new_room AS resource, new_end AS held_until FROM slots
        UNION ALL
        SELECT *, 'surgeon ' || surgeon, new_end - allowed_overlap FROM slots
    )
    SELECT format('{} {}: {} has {} and {} at once', hospital, surgery_date, resource, a.case_id, b.case_id)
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
    )
    return [*map(_grain_check, models("marts")), double_booking]


def enforce_checks(warehouse: DuckDBPyConnection) -> None:
    """The connection must see the store's tables too. Raises ChecksFailedError with every fault."""
    found = {
        check: sorted(line for (line,) in warehouse.execute(check.query).fetchall()) for check in checks()
    }
    if faults := {check: lines for check, lines in found.items() if lines}:
        raise ChecksFailedError(faults)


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
    return Check(model.name, "grain", f"No two rows have the same {', '.join(model.grain)}.", query)


def _shortened(lines: list[str]) -> list[str]:
    rest = len(lines) - _LISTED_FAULTS
    return [*lines[:_LISTED_FAULTS], f"and {rest:,} more"] if rest > 0 else lines
