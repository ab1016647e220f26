"""Words the failures that are no fault of orsched's, which libraries wrap in errors of their own."""

import signal
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg
import duckdb
from sqlalchemy.exc import OperationalError

from pipelines.common.errors import OrschedError
from pipelines.common.folder import DataFolder

_STORAGE_ERRORS = (
    OSError,
    duckdb.IOException,
    duckdb.FatalException,
    duckdb.TransactionException,
    sqlite3.OperationalError,
    OperationalError,
)


@contextmanager
def plain_failures(folder: DataFolder) -> Iterator[None]:
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except (Exception, dg.DagsterExecutionInterruptedError) as error:
        causes = _causes(error)
        if any(
            isinstance(cause, KeyboardInterrupt | dg.DagsterExecutionInterruptedError) for cause in causes
        ):
            raise KeyboardInterrupt from None
        for cause in causes:
            if isinstance(cause, OrschedError | BrokenPipeError):
                raise cause from None
            if isinstance(cause, _STORAGE_ERRORS):
                raise OrschedError(
                    f"Could not read or write the storage of {folder.root}: {str(cause).splitlines()[0]}\n"
                    "The last published results are whole. Mend that, such as a full disk, and run again."
                ) from None
        raise
    finally:
        signal.signal(signal.SIGTERM, previous)


def _causes(error: BaseException | None) -> list[BaseException]:
    """Dagster raises an error again from its own wrapper, which makes the chain a loop."""
    causes: list[BaseException] = []
    while error is not None and error not in causes:
        causes.append(error)
        error = error.__cause__ or error.__context__
    return causes
