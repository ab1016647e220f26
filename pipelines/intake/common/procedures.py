"""A procedure says much about a patient, so it is stored only for a hospital that forecasts lengths."""

from duckdb import DuckDBPyConnection

from pipelines.settings import Settings

PROCEDURE_COLUMNS = ("procedure", "procedure_description")


def is_forecast(settings: Settings, hospital: str | None) -> bool:
    return settings.of(hospital or "").objective == "expected_cost"


def forget_unneeded(store: DuckDBPyConnection, settings: Settings) -> None:
    """Deletes the procedures of hospitals that no longer forecast, also where their files are gone."""
    for table, column in [
        *(("stored_rows", name) for name in PROCEDURE_COLUMNS),
        ("stored_messages", "procedure"),
    ]:
        holders = store.execute(f"SELECT DISTINCT hospital FROM {table} WHERE {column} IS NOT NULL")
        for (hospital,) in holders.fetchall():
            if not is_forecast(settings, hospital):
                store.execute(f"UPDATE {table} SET {column} = NULL WHERE hospital = ?", [hospital])
