"""A query's result as text. It may hold patients' details, so it stays in memory, where it is packed."""

import hashlib
import marshal
import zlib
from collections.abc import Iterator, Sequence
from datetime import datetime
from zoneinfo import ZoneInfo

from pipelines.intake.common import limits
from pipelines.intake.common.sheet import Row, Sheet, cell_text
from pipelines.settings.extract import ExtractSettings


class Result:
    def __init__(self, headers: Sequence[str], timezone: str | None) -> None:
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
        return [Sheet(self._rows, is_typed=True)]

    def _rows(self) -> Iterator[Row]:
        yield 1, list(self._headers)
        rows = (row for batch in self._batches for row in marshal.loads(zlib.decompress(batch)))
        yield from enumerate(rows, 2)

    def _text(self, value: object) -> str:
        if isinstance(value, datetime) and value.tzinfo and self._zone and 1900 < value.year < 9999:
            # The reader takes a midnight for a bare date, which one in the server's zone is not.
            value = value.astimezone(self._zone)
        return bytes(value).hex() if isinstance(value, bytes | memoryview) else cell_text(value)
