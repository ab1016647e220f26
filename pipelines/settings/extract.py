"""The settings that say how a hospital's extracts are read."""

from pydantic import Field

from pipelines.settings.base import Table


class ExtractSettings(Table):
    columns: dict[str, str | int] = Field(default_factory=dict)
    timezone: str | None = None
