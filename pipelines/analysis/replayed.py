"""`int_replay`: every case of the replayed days, in both scenarios, as it would have run."""

from typing import Any

from duckdb import DuckDBPyConnection


def replay_days(connection: DuckDBPyConnection) -> Any:
    import numpy as np
    import pyarrow as pa

    from solver_core.interface import replay

    cases = connection.table("int_replay_input").to_arrow_table()

    def codes(column: str) -> Any:
        return cases[column].combine_chunks().dictionary_encode().indices.to_numpy()

    starts_a_day = [np.diff(codes(key), prepend=0) != 0 for key in ("hospital", "surgery_date", "scenario")]
    ready, minutes = cases["ready_minute"].to_numpy(), cases["actual_minutes"].to_numpy()
    result = replay(
        day=np.any(starts_a_day, axis=0).cumsum(),
        room=codes("room"),
        surgeon=codes("surgeon"),
        ready=ready,
        minutes=minutes,
        turnover=cases["turnover_minutes"].to_numpy(),
        overlap=cases["surgeon_overlap_minutes"].to_numpy(),
        recovery=cases["recovery_minutes"].to_numpy(),
        beds=cases["recovery_beds"].to_numpy(),
    )
    return pa.table(
        {key: cases[key] for key in ("hospital", "surgery_date", "scenario", "case_id", "surgeon", "room")}
        | {
            "start_minute": result.start,
            "end_minute": result.start + minutes,
            "delay_type": result.delay_type,
            "delay_minutes": result.start - ready,
            "held_minutes": result.held,
        }
    )
