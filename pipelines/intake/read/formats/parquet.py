"""Reads Parquet files. The column names count as line 1, as in the same table saved as text."""

from collections.abc import Iterator
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pipelines.intake.common import limits
from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.sheet import Row, Sheet, cell_text

_DAMAGED = "the Parquet file is damaged or only half copied"


def parquet_sheets(content: bytes) -> list[Sheet]:
    try:
        file = pq.ParquetFile(pa.BufferReader(content))
    except (pa.ArrowException, OSError):
        raise UnreadableFile(_DAMAGED) from None
    limits.refuse_past(limits.ROWS, file.metadata.num_rows, "rows")
    unpacked = sum(file.metadata.row_group(group).total_byte_size for group in range(file.num_row_groups))
    limits.refuse_past(limits.UNPACKED_BYTES, unpacked, "bytes once a file is unpacked")
    return [Sheet(partial(_rows, file))]


def _rows(file: pq.ParquetFile) -> Iterator[Row]:
    yield 1, file.schema_arrow.names
    number, unpacked = 2, 0
    try:
        for batch in file.iter_batches(batch_size=2_000):
            # The declared size counts a repeated value once.
            unpacked += batch.nbytes
            limits.refuse_past(limits.UNPACKED_BYTES, unpacked, "bytes once a file is unpacked")
            yield from enumerate(map(list, zip(*map(_texts, batch.columns), strict=True)), number)
            number += batch.num_rows
    except (pa.ArrowException, OSError):
        raise UnreadableFile(_DAMAGED) from None


def _texts(column: pa.Array) -> list[str]:
    if not any(
        is_a(column.type) for is_a in (pa.types.is_floating, pa.types.is_decimal, pa.types.is_duration)
    ):
        try:
            texts = column.cast(pa.string()).fill_null("")
        except pa.ArrowException:
            pass
        else:
            longest = pc.max(pc.utf8_length(texts)).as_py() or 0
            limits.refuse_past(limits.CELL_CHARACTERS, longest, "characters in a cell")
            return texts.to_pylist()
    return [cell_text(value) for value in column.to_pylist()]
