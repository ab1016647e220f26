"""A hospital's `[hospital.NAME.source]` table: the database that its bookings are pulled from."""

import re

from pydantic import Field, field_validator

from pipelines.settings.base import Table


class DatabaseSource(Table):
    url_env: str
    query: str = Field(min_length=1)
    window_days: int = Field(default=30, ge=0, le=3660, strict=True)
    timeout_seconds: float = Field(default=600, gt=0, le=86_400, strict=True)
    max_shrink: float = Field(default=0.5, ge=0, le=1, strict=True)

    @field_validator("url_env")
    @classmethod
    def _is_a_name(cls, variable: str) -> str:
        if not re.fullmatch(r"[A-Za-z_]\w*", variable):
            raise ValueError("expected the name of an environment variable that holds the URL, not the URL")
        return variable
