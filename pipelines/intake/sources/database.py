"""Runs a source's query in a read-only transaction that is never committed, within its time limit."""

import hashlib
import marshal
import re
import time
import zlib
from collections.abc import Iterator, Sequence
from datetime import date, datetime
from queue import Empty, SimpleQueue
from threading import Thread
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, Date, TextClause, bindparam, event, text
from sqlalchemy.engine.interfaces import DBAPICursor
from sqlalchemy.exc import DataError, DBAPIError

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.sheet import Row, Sheet, cell_text
from pipelines.intake.sources.database_url import open_engine, without_password
from pipelines.settings.extract import ExtractSettings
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
_QUOTED_OR_SINCE = re.compile(
    r"""
    \b[qQ]'(?:\[.*?\]|\{.*?\}|\(.*?\))' | '[^']*' | \$\$.*?\$\$  # text, in three dialects
    | "[^"]*" | `[^`]*` | (?<![\w\])])\[(?:(?!:since)[^]]|\]\])*\]  # names, but no array or subscript
    | --[^\n]* | /\*.*?\*/
    | (?P<since>(?<![:\w]):since\b)
    """,
    re.DOTALL | re.VERBOSE,
)
_ORACLE_ZONED_TYPES = ("DB_TYPE_TIMESTAMP_TZ", "DB_TYPE_TIMESTAMP_LTZ")
_ORACLE_ERROR = re.compile(r"(?:ORA|DPY|DPI)-\d+")
# Errors that may quote a value. pymssql, Oracle and MySQL do not raise them as a DataError.
_ABOUT_A_VALUE = re.compile(
    r"(?i)conversion|convert|truncat|overflow|(?:incorrect|invalid) \w+ value|could not decode"
)
_LIKE_A_PARAMETER = re.compile(r"(?<![:\w$\\])(?=:[\w$]+(?![:\w$]))")


class Result:
    """A query's rows as text. They may hold patients' details, so they stay in memory, compressed."""

    def __init__(self, headers: Sequence[str], timezone: str | None, types: Sequence[object] = ()) -> None:
        """`types` are the driver's own, one for each column."""
        self._zoneless = {
            at for at, kind in enumerate(types) if getattr(kind, "name", "") in _ORACLE_ZONED_TYPES
        }
        self._headers, self._zone = list(map(str, headers)), ZoneInfo(timezone) if timezone else None
        self._batches: list[bytes] = []
        self._hash = hashlib.sha256()
        self.rows = self.size = 0

    @property
    def digest(self) -> str:
        return self._hash.hexdigest()

    def add(self, batch: Sequence[Sequence[object]]) -> None:
        """Raises UnreadableFile once the result is past a limit."""
        texts = [[value if type(value) is str else self._text(value) for value in row] for row in batch]
        unpacked = marshal.dumps(texts, 2)  # later versions' bytes depend on which strings are shared
        self._hash.update(unpacked)
        self.rows, self.size = self.rows + len(texts), self.size + len(unpacked)
        limits.refuse_past(limits.ROWS, self.rows, "rows")
        limits.refuse_past(limits.UNPACKED_BYTES, self.size, "bytes in a result")
        longest = max(max(map(len, row)) for row in texts)
        limits.refuse_past(limits.CELL_CHARACTERS, longest, "characters in a cell")
        self._batches.append(zlib.compress(unpacked, 1))

    def sheets(self, _: ExtractSettings) -> list[Sheet]:
        """A source for the reader. The column names count as line 1, as in the same table saved as text."""
        return [Sheet(self._rows, is_typed=True, zoneless=self._zoneless)]

    def _rows(self) -> Iterator[Row]:
        yield 1, list(self._headers)
        rows = (row for batch in self._batches for row in marshal.loads(zlib.decompress(batch)))
        yield from enumerate(rows, 2)

    def _text(self, value: object) -> str:
        if isinstance(value, datetime) and value.tzinfo and self._zone and 1900 < value.year < 9999:
            # The reader takes a midnight for a bare date, which one in the server's zone is not.
            value = value.astimezone(self._zone)
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else cell_text(value)


def fetch(source: DatabaseSource, since: date, timezone: str | None) -> Result:
    """The whole result, never a part. Raises UnreadableFile, with no password in it or in its causes."""
    deadline = time.monotonic() + source.timeout_seconds
    answers: SimpleQueue[Result | str] = SimpleQueue()

    def work() -> None:
        step = "connection"
        try:
            # Closing the connection rolls its transaction back.
            with open_engine(source.url_env).connect() as connection:
                step = "query"
                result = _stream(connection, statement(source.query, since), timezone, deadline)
            answers.put(result)
        except Exception as error:
            answers.put(_explain(error, step, source.url_env))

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


def _stream(connection: Connection, query: TextClause, timezone: str | None, deadline: float) -> Result:
    for command in _READ_ONLY.get(connection.dialect.name, ()):
        connection.exec_driver_sql(command)
    _stop_work_at(connection, deadline)
    types: list[object] = []

    @event.listens_for(connection, "after_cursor_execute", named=True)
    def note_types(cursor: DBAPICursor, **_: object) -> None:
        types[:] = [column[1] for column in cursor.description or ()]

    options = {"stream_results": True, "max_row_buffer": _BATCH_ROWS}
    with connection.execute(query, execution_options=options) as rows:
        if not rows.returns_rows:
            raise UnreadableFile("the query is not a SELECT")
        result = Result(list(rows.keys()), timezone, types)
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


def _explain(error: Exception, step: str, variable: str) -> str:
    if isinstance(error, UnreadableFile):
        return str(error)
    cause = error.orig if isinstance(error, DBAPIError) else error
    first, *rest = without_password(str(cause), variable).strip().splitlines() or [""]
    # Oracle gives the cause on the lines after the first. Other databases quote the query or a row there.
    causes = [line for line in rest if _ORACLE_ERROR.match(first) and not line.startswith("Help:")]
    said = " ".join([first, *causes])[:400].rstrip(". ")
    # These quote the value, which may be a patient's.
    if isinstance(error, DataError | UnicodeError) or (step == "query" and _ABOUT_A_VALUE.search(said)):
        return (
            f"the query met a value that cannot be converted ({type(cause).__name__}). Run it by hand to see"
        )
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return f"the connection was lost: {said}"
    return f"the {step} failed: {said}"


def uses_since(query: str) -> bool:
    return any(match["since"] for match in _QUOTED_OR_SINCE.finditer(query))


def statement(query: str, since: date) -> TextClause:
    """Binds `:since`. SQLAlchemy would see a parameter in ':30' or a comment, and none in `:since::date`."""

    def spell(match: re.Match[str]) -> str:
        if match["since"]:
            return "(:since)" if query.startswith("::", match.end()) else ":since"
        return _LIKE_A_PARAMETER.sub(r"\\", match[0])

    clause = text(_QUOTED_OR_SINCE.sub(spell, query).strip().rstrip(";"))
    return clause.bindparams(bindparam("since", since, Date)) if uses_since(query) else clause
