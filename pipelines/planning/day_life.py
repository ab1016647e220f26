"""Where each day stands in its life, which decides the cases that are planned on it."""

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.planning.coverage import today
from pipelines.settings import Settings

# History is planned from what was known at the time, or it would free rooms that nobody could have freed.
_KEPT_SLOTS = """
    SELECT hospital, case_id FROM stg_cases
    JOIN (SELECT unnest($hospitals::VARCHAR[]) AS hospital, unnest($todays::DATE[]) AS today) USING (hospital)
    ANTI JOIN (FROM accepted_cases WHERE revoked_at IS NULL) AS accepted USING (hospital, surgery_date)
    WHERE is_cancelled_late AND surgery_date < today ORDER BY ALL"""


def list_kept_slots(store: DuckDBPyConnection, settings: Settings) -> str:
    """Keeps `kept_slots`, the cancelled cases that are planned all the same, and returns a digest of it."""
    hospitals = [name for (name,) in store.execute("SELECT hospital FROM stg_hospitals").fetchall()]
    dates = {"hospitals": hospitals, "todays": [today(settings.of(name).timezone) for name in hospitals]}
    store.execute("CREATE TABLE IF NOT EXISTS kept_slots (hospital VARCHAR, case_id VARCHAR)")
    slots = store.execute(_KEPT_SLOTS, dates).fetchall()
    if slots != store.execute("FROM kept_slots ORDER BY ALL").fetchall():
        store.execute(f"CREATE OR REPLACE TABLE kept_slots AS {_KEPT_SLOTS}", dates)
    return fingerprint(slots)
