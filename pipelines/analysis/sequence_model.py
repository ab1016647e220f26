"""`int_sequence_fits`: the paper's mixed model of actual lengths, with an intercept for each surgeon."""

import warnings
from typing import Any

from duckdb import DuckDBPyConnection

LEAST_CASES = 50
LEAST_SURGEONS = 3
TERMS = ("planned_minutes", "sequence_number", "start_delay_hours", "surgeon_was_late")
ESTIMATES = (
    "minutes_per_place",
    "place_p_value",
    "minutes_per_hour_late",
    "late_p_value",
    "minutes_per_planned_minute",
    "surgeon_sd_minutes",
)


def fit_hospitals(connection: DuckDBPyConnection) -> Any:
    import pyarrow as pa

    fits = [
        {"hospital": hospital, "cases": len(cases), **fit(cases)}
        for hospital, cases in connection.table("int_sequence_sample").df().groupby("hospital")
    ]
    columns = [
        ("hospital", pa.string()),
        ("cases", pa.int32()),
        *((name, pa.float64()) for name in ESTIMATES),
    ]
    return pa.Table.from_pylist(fits, pa.schema(columns))


def fit(cases: Any) -> dict[str, float | None]:
    """The estimates for one hospital's data frame; none where the data cannot support them."""
    import numpy as np

    if len(cases) < LEAST_CASES or cases["surgeon"].nunique() < LEAST_SURGEONS:
        return {}
    # Compared within each surgeon, or slow surgeons who tend to work last would pass for an effect.
    timing = cases[["sequence_number", "start_delay_hours"]]
    cases = cases.assign(intercept=1.0, **(timing - timing.groupby(cases["surgeon"]).transform("mean")))
    terms = _independent(cases, ["intercept", *TERMS, "actual_minutes"])
    # Lengths that the terms explain exactly leave no noise to test against.
    if not {"sequence_number", "actual_minutes"} <= set(terms):
        return {}

    from statsmodels.regression.mixed_linear_model import MixedLM

    model = MixedLM(cases["actual_minutes"].astype(float), cases[terms[:-1]].astype(float), cases["surgeon"])
    # statsmodels warns whenever surgeons do not differ, which is a finding here, not a fault.
    with warnings.catch_warnings(action="ignore"):
        try:
            # One variance is sought, so one line search finds it. Gradient methods get stuck at zero.
            result = model.fit(method="powell", maxiter=1, xtol=1e-3)
        except (np.linalg.LinAlgError, ValueError):
            return {}
        effect, p_value = result.fe_params.dropna(), result.pvalues.dropna()
    return {
        "minutes_per_place": effect.get("sequence_number"),
        "place_p_value": p_value.get("sequence_number"),
        "minutes_per_hour_late": effect.get("start_delay_hours"),
        "late_p_value": p_value.get("start_delay_hours"),
        "minutes_per_planned_minute": effect.get("planned_minutes"),
        "surgeon_sd_minutes": result.cov_re.iloc[0, 0] ** 0.5,
    }


def _independent(cases: Any, columns: list[str]) -> list[str]:
    """The columns that those before them do not determine, such as a constant after the intercept."""
    import numpy as np

    kept: list[str] = []
    for column in columns:
        if np.linalg.matrix_rank(cases[[*kept, column]].to_numpy(float), tol=1e-6) > len(kept):
            kept.append(column)
    return kept
