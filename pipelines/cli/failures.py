"""Words the failures that are no fault of orsched's, which libraries wrap in errors of their own."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager

import duckdb

from pipelines.common.errors import OrschedError
from pipelines.common.folder import DataFolder

_STORAGE_ERRORS = (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException)


@contextmanager
def plain_failures(folder: DataFolder) -> Iterator[None]:
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    except BaseException as error:
        causes = _causes(error)
        # Dagster's error is known by its name, as a run with nothing new never loads Dagster.
        if {type(cause).__name__ for cause in causes} & {
            "KeyboardInterrupt",
            "DagsterExecutionInterruptedError",
        }:
            raise KeyboardInterrupt from None
        for cause in causes:
            if isinstance(cause, OrschedError | BrokenPipeError):
                raise cause from None
            # SQLAlchemy and the drivers of SQLite and PostgreSQL each have an error of this name.
            if isinstance(cause, _STORAGE_ERRORS) or type(cause).__name__ == "OperationalError":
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
