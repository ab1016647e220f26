"""Checks rows with Great Expectations, which is slow to import and so is loaded on first use."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from pipelines.intake.read.parse import Rows
    from pipelines.intake.values.column import Array

CHECKS = {
    "row_is_whole": "The row's cells line up with the headers.",
    "row_is_understood": "No cell holds a spreadsheet error, or a placeholder where a start should be.",
    "hospital_is_named": "The row belongs to a hospital.",
    "room_is_given": "The row has a room.",
    "start_is_readable": "The row has a start with a date.",
    "start_is_on_its_date": "The start falls on the row's day of surgery.",
    "length_is_readable": "The row has an end or a length.",
    "length_is_plausible": "The case lasts from 1 minute to 24 hours.",
    "urgency_is_known": "The urgency, if given, is a known word.",
    "status_is_known": "The status, if given, is a known word.",
    "booking_is_readable": "The times of booking and cancellation, if given, can be read.",
    "rules_are_readable": "The case's own rules, if given, can be read.",
    "actuals_are_usable": "The actual times and lateness, if given, make sense. The case is kept either way.",
}
# The checks on optional values, and their columns.
OPTIONAL = {
    "row_is_understood": ("row",),
    "booking_is_readable": ("booked_at", "cancelled_at"),
    "rules_are_readable": ("locked", "max_move", "recovery_minutes", "position"),
    "actuals_are_usable": ("actual_start", "actual_end", "surgeon_late_minutes"),
}
ONLY_WARNS = "actuals_are_usable"


def validate(parts: Sequence["Rows"]) -> list[dict[str, "Array"]]:
    """For each part, the rows that fail each check. One validation serves all, as each has a fixed cost."""
    import numpy as np

    if not parts:
        return []
    failed = failed_rows(_frame(parts))
    starts = np.cumsum([0, *map(len, parts)])
    pieces = {check: np.split(rows, np.searchsorted(rows, starts[1:-1])) for check, rows in failed.items()}
    return [{check: pieces[check][part] - starts[part] for check in CHECKS} for part in range(len(parts))]


def forget_validated_rows() -> None:
    """Great Expectations keeps the last table that it checked, until a new context replaces its own."""
    if _expectations.cache_info().currsize:
        _expectations.cache_clear()
        _expectations()


def failed_rows(frame: "pd.DataFrame", expectations: Mapping[str, Any] | None = None) -> dict[str, "Array"]:
    """The rows that fail each check: an extract's, unless others are given."""
    import numpy as np

    source, suite = _expectations()
    suite = _suite(expectations) if expectations else suite
    batch = source.get_batch(batch_parameters={"dataframe": frame})
    shape = {
        "result_format": "COMPLETE",
        "partial_unexpected_count": 0,
        "return_unexpected_index_query": False,
    }
    failed = {}
    for outcome in batch.validate(suite, result_format=shape).results:
        check = outcome.expectation_config.meta["check"]
        if "unexpected_index_list" not in outcome.result:
            raise RuntimeError(f"The check {check} could not run: {outcome.exception_info}")
        failed[check] = np.array(outcome.result["unexpected_index_list"], np.int64)
    return failed


def _frame(parts: Sequence["Rows"]) -> "pd.DataFrame":
    import numpy as np
    import pandas as pd

    def columns(rows: "Rows") -> dict[str, "Array"]:
        values = rows.values
        dates = {name: values[name].astype("int64") for name in ("surgery_date", "stated_date")}
        unusable = {check: np.sum([rows.unusable[n] for n in names], 0) for check, names in OPTIONAL.items()}
        names = "hospital", "room", "scheduled_start", "planned_minutes", "urgency", "status"
        return {"shape": rows.cells.shapes, **{name: values[name] for name in names}, **dates, **unusable}

    tables = [columns(rows) for rows in parts]
    return pd.DataFrame({name: np.concatenate([table[name] for table in tables]) for name in tables[0]})


@cache
def _expectations() -> tuple[Any, Any]:
    import great_expectations as gx
    from great_expectations import expectations as expect
    from great_expectations.data_context.types import base

    from pipelines.intake.common.limits import CASE_MINUTES
    from pipelines.intake.read.cells import SHORT, WHOLE
    from pipelines.intake.values.words import STATUS, URGENCY

    config = base.DataContextConfig(
        store_backend_defaults=base.InMemoryStoreBackendDefaults(init_temp_docs_sites=False),
        analytics_enabled=False,
        progress_bars=base.ProgressBarsConfig(globally=False),
    )
    context = gx.get_context(project_config=config, mode="ephemeral")
    asset = context.data_sources.add_pandas("extracts").add_dataframe_asset("rows")
    given, within = expect.ExpectColumnValuesToNotBeNull, expect.ExpectColumnValuesToBeBetween
    one_of, equal = expect.ExpectColumnValuesToBeInSet, expect.ExpectColumnPairValuesToBeEqual
    expectations = {
        "row_is_whole": one_of(column="shape", value_set=[WHOLE, SHORT]),
        "hospital_is_named": given(column="hospital"),
        "room_is_given": given(column="room"),
        "start_is_readable": given(column="scheduled_start"),
        "start_is_on_its_date": equal(column_A="surgery_date", column_B="stated_date"),
        "length_is_readable": given(column="planned_minutes"),
        "length_is_plausible": within(column="planned_minutes", min_value=1, max_value=CASE_MINUTES),
        "urgency_is_known": one_of(column="urgency", value_set=list(URGENCY)),
        "status_is_known": one_of(column="status", value_set=list(STATUS)),
        **{check: within(column=check, max_value=0) for check in OPTIONAL},
    }
    return asset.add_batch_definition_whole_dataframe("all"), _suite(expectations)


def _suite(expectations: Mapping[str, Any]) -> Any:
    import great_expectations as gx

    for check, expectation in expectations.items():
        expectation.meta = {"check": check}
    return gx.ExpectationSuite("rows", expectations=list(expectations.values()))
