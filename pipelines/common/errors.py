"""Errors whose message is meant for the user, with no traceback."""


class OrschedError(Exception):
    """The work could not be done. The command exits with status 1."""


class UsageError(OrschedError):
    """Wrong usage or settings. The command exits with status 2."""
