"""`int_urgent_fill`: the dedicated room that each urgent case would get, were there enough of them."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from operator import itemgetter
from typing import Any

from duckdb import DuckDBPyConnection


def first_fit(cases: Iterable[tuple[int, int]], shift: int, turnover: int) -> Iterator[int | None]:
    """For each (arrival, minutes), the first room from 1 where it ends within the shift, or None.

    A room's cases do not depend on the rooms after it, so one pass answers for every number of rooms.
    """
    free_at: list[int] = []
    for arrival, minutes in cases:
        ready = max(0, arrival)
        if ready + minutes > shift:
            yield None
            continue
        room = next((room for room, free in enumerate(free_at) if free + minutes <= shift), len(free_at))
        if room == len(free_at):
            free_at.append(0)
        free_at[room] = max(ready, free_at[room]) + minutes + turnover
        yield room + 1


def fill_urgent_rooms(connection: DuckDBPyConnection) -> Any:
    import pyarrow as pa

    cases = connection.table("int_urgent_cases")
    rows = cases.select(
        "hospital, surgery_date, shift_minutes, turnover_minutes, arrival_minute, planned_minutes"
    ).fetchall()
    numbers: list[int | None] = []
    for (_, _, shift, turnover), day in groupby(rows, key=itemgetter(0, 1, 2, 3)):
        numbers += first_fit(map(itemgetter(4, 5), day), shift, turnover)
    table = cases.select("hospital, surgery_date, planned_minutes").to_arrow_table()
    return table.append_column("room_number", pa.array(numbers, pa.int32()))


def price_urgent_rooms(connection: DuckDBPyConnection) -> Any:
    """`int_urgent_costs`: the rows of `int_urgent_minutes`, each with its cost."""
    import pyarrow as pa

    from solver_core.interface import Rates

    query = """
        SELECT own.*, staffed_minute_cost, overtime_minute_cost
        FROM int_urgent_minutes AS own JOIN stg_hospitals USING (hospital)"""
    table = connection.sql(query).to_arrow_table()
    *minutes, staffed_rate, overtime_rate = (column.to_numpy() for column in table.columns[-4:])
    return table.append_column("cost", pa.array(Rates(staffed_rate, overtime_rate).money(*minutes)))
