"""Why a file or a message is not ingested. No error may quote a cell of an unmapped column."""

from pipelines.common.errors import OrschedError


class UnreadableFile(OrschedError):
    """The file cannot be read as it is, with these settings."""


class IncompleteFile(UnreadableFile):
    """The file looks as if it is still being copied."""


class MissingColumns(UnreadableFile):
    """The file's headers do not give the columns that a case needs."""

    def __init__(
        self, message: str, matched: dict[str, str] | None = None, offered: dict[str, str] | None = None
    ) -> None:
        super().__init__(message)
        self.matched, self.offered = matched or {}, offered or {}


class BadMessage(Exception):
    """It names fields and never quotes them, as a damaged message may have the patient's details anywhere."""
