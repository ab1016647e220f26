"""Makes Dagster's SQLite event log several times quicker, as a backfill writes to it twice a day planned."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Engine, event


@contextmanager
def files_held_open() -> Iterator[None]:
    """Dagster opens a file for each event, and SQLite flushes it to disk whenever its last user leaves.

    A power cut can now lose the last few events, but cannot damage the file.
    """
    held: dict[str, sqlite3.Connection] = {}

    def hold(connection: object, _record: object) -> None:
        if not isinstance(connection, sqlite3.Connection):
            return
        if connection.execute("PRAGMA journal_mode").fetchall() != [("wal",)]:
            return
        connection.execute("PRAGMA synchronous = NORMAL")
        _, _, file = connection.execute("PRAGMA database_list").fetchall()[0]
        if file not in held:
            held[file] = sqlite3.connect(file, check_same_thread=False)
            held[file].execute("SELECT count(*) FROM sqlite_master").fetchall()

    event.listen(Engine, "connect", hold)
    try:
        yield
    finally:
        event.remove(Engine, "connect", hold)
        for connection in held.values():
            connection.close()
