"""A procedure says much about a patient, so it is stored only for a hospital that forecasts lengths."""

from duckdb import DuckDBPyConnection

from pipelines.settings import Settings


def is_forecast(settings: Settings, hospital: str | None) -> bool:
    return settings.of(hospital or "").objective == "expected_cost"


def forget_unneeded(store: DuckDBPyConnection, settings: Settings) -> None:
    """This needs no file, so it also works for extracts that are gone."""
    holders = store.execute("SELECT DISTINCT hospital FROM stored_rows WHERE procedure IS NOT NULL")
    for (hospital,) in holders.fetchall():
        if not is_forecast(settings, hospital):
            store.execute("UPDATE stored_rows SET procedure = NULL WHERE hospital = ?", [hospital])
