"""Runs a source's query in a read-only transaction that is never committed, within its time limit."""

import time
from datetime import date
from queue import Empty, SimpleQueue
from threading import Thread

from sqlalchemy import Connection
from sqlalchemy.exc import DataError, DBAPIError

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.database.result import Result
from pipelines.intake.database.statement import statement
from pipelines.intake.sources.database_url import open_engine, without_password
from pipelines.settings.source import DatabaseSource

ALL_HISTORY = date(1900, 1, 1)

_BATCH_ROWS = 2_000
_READ_ONLY = {
    # The second holds even after a query that ends the transaction itself.
    "postgresql": ("SET TRANSACTION READ ONLY", "SET default_transaction_read_only = on"),
    "sqlite": ("PRAGMA query_only = ON",),
    "mysql": ("START TRANSACTION READ ONLY",),
    "mariadb": ("START TRANSACTION READ ONLY",),
    "oracle": ("SET TRANSACTION READ ONLY",),
}


def fetch(source: DatabaseSource, since: date, timezone: str | None) -> Result:
    """The whole result, never a part. Raises UnreadableFile, with no password in it or in its causes."""
    deadline = time.monotonic() + source.timeout_seconds
    answers: SimpleQueue[Result | str] = SimpleQueue()

    def work() -> None:
        try:
            answers.put(_stream(source, since, timezone, deadline))
        except Exception as error:
            answers.put(_explain(error, source.url_env))

    # No driver's own limit covers a server that falls silent, so the wait is limited from outside.
    Thread(target=work, daemon=True).start()
    try:
        answer = answers.get(timeout=source.timeout_seconds)
    except Empty:
        answer = ""
    if isinstance(answer, Result):
        return answer
    if not answer or time.monotonic() >= deadline:
        answer = f"the database did not finish within timeout_seconds ({source.timeout_seconds:g})"
    raise UnreadableFile(answer)


def _stream(source: DatabaseSource, since: date, timezone: str | None, deadline: float) -> Result:
    # Closing the connection rolls its transaction back.
    with open_engine(source.url_env).connect() as connection:
        for command in _READ_ONLY.get(connection.dialect.name, ()):
            connection.exec_driver_sql(command)
        _stop_work_at(connection, deadline)
        options = {"stream_results": True, "max_row_buffer": _BATCH_ROWS}
        with connection.execute(statement(source.query, since), execution_options=options) as rows:
            if not rows.returns_rows:
                raise UnreadableFile("the query is not a SELECT")
            result = Result(list(rows.keys()), timezone)
            for batch in rows.partitions(_BATCH_ROWS):
                if time.monotonic() >= deadline:
                    raise TimeoutError
                result.add(batch)
    return result


def _stop_work_at(connection: Connection, deadline: float) -> None:
    """So that a query that nobody waits for does not go on loading the database."""
    if connection.dialect.name == "postgresql":
        milliseconds = max(1, round(1000 * (deadline - time.monotonic())) + 50)
        connection.exec_driver_sql(f"SET LOCAL statement_timeout = {milliseconds}")
    elif connection.dialect.name == "sqlite" and (sqlite := connection.connection.driver_connection):
        sqlite.set_progress_handler(lambda: time.monotonic() >= deadline, 100_000)


def _explain(error: Exception, variable: str) -> str:
    if isinstance(error, UnreadableFile):
        return str(error)
    cause = error.orig if isinstance(error, DBAPIError) else error
    said = without_password(str(cause), variable).strip().partition("\n")[0][:300].rstrip(". ")
    # These quote the value, which may be a patient's.
    if isinstance(error, DataError | UnicodeError) or said.startswith("Could not decode"):
        return (
            f"the query met a value that cannot be converted ({type(cause).__name__}). Run it by hand to see"
        )
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return f"the connection was lost: {said}"
    return f"the {'query' if getattr(error, 'statement', None) else 'connection'} failed: {said}"
