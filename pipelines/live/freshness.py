"""How fresh a hospital's published bookings are."""

from dataclasses import dataclass
from datetime import UTC, datetime

from pipelines.common.clock import wall_time
from pipelines.common.folder import DataFolder
from pipelines.intake.sources.last_copy import last_copies
from pipelines.intake.sources.last_pull import last_pulls
from pipelines.store.connection import open_warehouse


@dataclass(frozen=True)
class Freshness:
    at: datetime
    """By the hospital's clock."""
    is_from_database: bool


def freshness(folder: DataFolder, hospital: str, timezone: str | None = None) -> Freshness | None:
    """A pull or a file with no change publishes nothing, and still shows that the bookings were right."""
    with open_warehouse(folder) as warehouse:
        query = """SELECT epoch(max(ingested_at)), arg_max(sha256, arrival) FROM extracts
                   WHERE hospital = ? AND status != 'failed'"""
        [(read_at, digest)] = warehouse.execute(query, [hospital]).fetchall()
    if read_at is None:
        return None

    def shown(seconds: float) -> datetime:
        return wall_time(timezone, datetime.fromtimestamp(seconds, UTC))

    pull = last_pulls(folder).get(hospital)
    # The last pull does not count until what it brought has been published.
    if pull and pull.changed_at <= read_at <= max(pull.changed_at, pull.checked_at):
        return Freshness(shown(max(pull.checked_at, read_at)), is_from_database=True)
    return Freshness(shown(max(read_at, last_copies(folder).get(digest, 0))), is_from_database=False)
