"""`int_roster_trial`: each weekday's rosters, and each day's overflow under the one chosen early."""

from collections import defaultdict
from typing import Any

from duckdb import DuckDBPyConnection

READS = frozenset({"int_roster_days", "int_roster_rooms", "int_urgent_fill"})
_COUNTS = ("short_rooms", "long_rooms", "urgent_rooms")

_DAYS = """
    WITH rooms AS (
        SELECT
            hospital, surgery_date,
            list((on_short, on_long)) FILTER (basis = 'before') AS booked,
            list((on_short, on_long)) FILTER (basis = 'all') AS with_urgent,
            list((on_short, on_long)) FILTER (basis = 'after') AS planned
        FROM int_roster_rooms GROUP BY ALL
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
        hospital, weekday_number,
        (short_shift_minutes, long_shift_minutes, staffed_minute_cost::DOUBLE, overflow_minute_cost::DOUBLE),
        surgery_date, is_priced, is_followed, booked, with_urgent, planned,
        coalesce(daytime, []), coalesce(out_of_hours, 0)
    FROM int_roster_days
    JOIN rooms USING (hospital, surgery_date)
    LEFT JOIN urgent USING (hospital, surgery_date)
    ORDER BY hospital, surgery_date
"""


def try_rosters(connection: DuckDBPyConnection) -> Any:
    import pyarrow as pa

    from pipelines.analysis.roster import Demand, Prices, cheapest_roster, overflow

    histories = defaultdict(list)
    for row in connection.execute(_DAYS).fetchall():
        hospital, weekday, rates, day, is_priced, is_followed, booked, with_urgent, planned, *urgent = row
        before = Demand(booked, with_urgent, *urgent)
        after = Demand(planned, None, *urgent) if is_followed else before
        for scenario, demand in (("before", before), ("after", after)):
            histories[hospital, weekday, scenario, Prices(*rates)].append((day, is_priced, demand))

    schema = pa.schema(
        [
            ("hospital", pa.string()),
            ("surgery_date", pa.date32()),
            ("scenario", pa.string()),
            *((prefix + name, pa.int32()) for prefix in ("", "trial_") for name in _COUNTS),
            ("overflow_minutes", pa.float64()),
            ("extra_rooms", pa.int32()),
        ]
    )
    rows = []
    for (hospital, _, scenario, prices), days in histories.items():
        advised = cheapest_roster([demand for _, _, demand in days], prices)
        trial = cheapest_roster([demand for _, is_priced, demand in days if not is_priced], prices)
        for day, _, demand in days:
            values = (hospital, day, scenario, *advised[:3], *trial[:3], *overflow(demand, trial, prices))
            rows.append(dict(zip(schema.names, values, strict=True)))
    return pa.Table.from_pylist(rows, schema)
