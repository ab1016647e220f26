"""Student's t distribution, for the intervals and paired tests whose moments come from SQL."""

from typing import Any

from duckdb import DuckDBPyConnection


def margin_per_sd(days: Any) -> Any:
    """Half a 95% interval's width in standard deviations, for a mean over so many days."""
    from scipy.special import stdtrit

    return stdtrit(days - 1, 0.975) / days**0.5


def margins(connection: DuckDBPyConnection) -> Any:
    """`int_margins`: `margin_per_sd` for each number of days."""
    import numpy as np
    import pyarrow as pa

    [(most,)] = connection.execute("SELECT count(DISTINCT surgery_date) FROM day_plans").fetchall()
    days = np.arange(2, max(most, 31) + 1)  # The scorecard also counts a month's days that have no plan.
    return pa.table({"days": days, "margin_per_sd": margin_per_sd(days)})


def paired_tests(connection: DuckDBPyConnection) -> Any:
    """`int_paired_tests`: each metric's two-sided p value; NULL when its change never varies."""
    import pyarrow as pa
    from scipy.special import stdtr

    tests = connection.sql("""
        SELECT hospital, metric, pairs, abs(mean_change) / nullif(sd_change, 0) * sqrt(pairs) AS t
        FROM int_metric_moments
    """).to_arrow_table()
    p_values = 2 * stdtr(tests["pairs"].to_numpy() - 1, -tests["t"].to_numpy())
    return tests.append_column("p_value", pa.array(p_values, from_pandas=True))
