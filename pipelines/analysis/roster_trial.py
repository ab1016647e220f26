"""`int_roster_trial`: each weekday's rosters, and each priced day's cost under one chosen earlier."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from duckdb import DuckDBPyConnection

READS = frozenset({"int_roster_days", "evaluated_rooms", "int_urgent_fill", "stg_hospitals"})
_COUNTS = ("short_rooms", "long_rooms", "urgent_rooms")

_DAYS = """
    WITH rooms AS (
        SELECT
            hospital, surgery_date,
            list(overtimes) FILTER (scenario = 'before') AS booked,
            list(overtimes) FILTER (scenario = 'all') AS with_urgent,
            list(overtimes) FILTER (scenario = 'after') AS planned
        FROM (SELECT *, [overtime_on_short, overtime_on_long]::DOUBLE[] AS overtimes FROM evaluated_rooms)
        WHERE basis IN ('booked', 'forecast') GROUP BY hospital, surgery_date, basis
        QUALIFY row_number() OVER (PARTITION BY hospital, surgery_date ORDER BY basis = 'booked') = 1
    ),
    urgent AS (
        SELECT
            hospital, surgery_date,
            list(minutes ORDER BY room_number) FILTER (room_number IS NOT NULL) AS daytime,
            sum(minutes) FILTER (room_number IS NULL) AS out_of_hours
        FROM (
            SELECT hospital, surgery_date, room_number, sum(planned_minutes) AS minutes
            FROM int_urgent_fill GROUP BY ALL
        )
        GROUP BY ALL
    )
    SELECT
        hospital, weekday_number, short_shift_minutes, long_shift_minutes,
        [staffed_minute_cost, overtime_minute_cost],
        surgery_date, split, is_followed,
        coalesce(daytime, [])::INTEGER[], coalesce(out_of_hours, 0)::INTEGER,
        flatten(booked), flatten(with_urgent), flatten(planned)
    FROM int_roster_days
    JOIN stg_hospitals USING (hospital)
    JOIN rooms USING (hospital, surgery_date)
    LEFT JOIN urgent USING (hospital, surgery_date)
    ORDER BY hospital, surgery_date
"""


def _days(connection: DuckDBPyConnection) -> Iterator[tuple[Any, ...]]:
    """The rooms come as arrays, as years of them are slow to turn into tuples."""
    columns = connection.sql(_DAYS).to_arrow_table().columns
    rooms = [[own if own is None else own.reshape(-1, 2) for own in each.to_numpy()] for each in columns[-3:]]
    return zip(*(column.to_pylist() for column in columns[:-3]), *rooms, strict=True)


def try_rosters(connection: DuckDBPyConnection) -> Any:
    import pyarrow as pa

    from pipelines.analysis.roster import Demand, Prices, cheapest_rosters, overflow_rates, overflows

    histories = defaultdict(list)
    for hospital, weekday, short, long, rates, day, split, *row in _days(connection):
        is_followed, *urgent, booked, with_urgent, planned = row
        before = Demand(booked, with_urgent, *urgent)
        after = Demand(planned, None, *urgent) if is_followed else before
        for scenario, demand in (("before", before), ("after", after)):
            histories[hospital, weekday, scenario, Prices(short, long, overflow_rates(*rates))].append(
                (day, split, demand)
            )

    schema = pa.schema(
        [
            ("hospital", pa.string()),
            ("surgery_date", pa.date32()),
            ("scenario", pa.string()),
            *((prefix + name, pa.int32()) for prefix in ("", "trial_") for name in _COUNTS),
            *((name, pa.int32()) for name in ("rostered_minutes", "extra_rooms")),
            *((name, pa.float64()) for name in ("overflow_minutes", "day_cost")),
        ]
    )
    rows = []
    for (hospital, _, scenario, prices), days in histories.items():
        dates, splits, demands = zip(*days, strict=True)
        # A day with no split is shown under the roster chosen on all the days.
        known = {split: len(days) if split is None else splits.index(split) for split in splits}
        rosters = dict(zip(known, cheapest_rosters(demands, prices, list(known.values())), strict=True))
        trials = [rosters[split] for split in splits]
        priced = zip(dates, trials, overflows(demands, trials, prices), strict=True)
        for day, trial, (minutes, extra_rooms) in priced:
            rostered = prices.minutes_of(*trial[:3])
            figures = rostered, extra_rooms, minutes, prices.rates.money(rostered, minutes)
            values = hospital, day, scenario, *rosters[None][:3], *trial[:3], *figures
            rows.append(dict(zip(schema.names, values, strict=True)))
    return pa.Table.from_pylist(rows, schema)
