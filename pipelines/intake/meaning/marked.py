"""Reads a mark such as "Cancelled" or "Emergency" in a column that mostly says other things."""

from functools import partial

import numpy as np
import pyarrow as pa

from pipelines.intake.read.cells import Cells
from pipelines.intake.values.column import Column
from pipelines.intake.values.words import MARKS, NO
from pipelines.intake.vocabulary.keys import plain

_NO_REASON = {*NO.split(", "), "not cancelled", "not canceled", "not applicable"}


def read_marks(cells: Cells) -> Cells:
    for name, column in cells.columns.items():
        kind, _, rest = name.partition(" ")
        if kind in ("marks", "reasons"):
            target = rest.partition(" ")[0]
            is_marked = column.map(partial(_is_mark, kind, target), bool)
            word = Column(pa.array([MARKS[target][0]]), np.zeros(len(cells), np.int8))
            cells = cells.with_columns(**{target: cells[target].where(is_marked, word)})
    return cells


def _is_mark(kind: str, target: str, text: str) -> bool:
    return plain(text) not in _NO_REASON if kind == "reasons" else bool(MARKS[target][1].match(plain(text)))
