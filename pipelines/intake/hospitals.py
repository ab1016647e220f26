"""Which hospital each row of an extract belongs to, and so with which settings it is read."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.intake.common import limits
from pipelines.intake.common.names import spelt_as, tidy
from pipelines.intake.read.cells import WHOLE, Cells
from pipelines.intake.values.column import Array
from pipelines.intake.values.marks import ERROR_CELL
from pipelines.settings import Settings
from pipelines.settings.extract import ExtractSettings

_MOST_HOSPITALS = 1_000


def hospitals_of(cells: Cells, fallback: str | None, known: list[str]) -> Array:
    column = cells["hospital"]
    limits.refuse_past(_MOST_HOSPITALS, len(column.values), "hospitals in a file")

    familiar = set(known)

    def spell(text: str) -> str:
        known.append(spelt_as(tidy(text), known))
        return known[-1]

    hospitals = np.where(column.given, column.map(spell), np.array(fallback, object))
    hospitals[column.matches(ERROR_CELL)] = None
    if "hospital" in cells.columns:
        # A row that is out of shape belongs to no hospital that the file does not otherwise name.
        named = {*hospitals[cells.shapes == WHOLE], *familiar}
        for row in np.flatnonzero(cells.shapes != WHOLE):
            hospitals[row] = hospitals[row] if hospitals[row] in named else None
    return hospitals


def by_settings(
    hospitals: Array, settings: Settings, lender: str
) -> Iterator[tuple[ExtractSettings, list[str | None], Array]]:
    """Hospitals that read alike are read together, so that their dates inform one another."""
    groups: dict[str, list[str | None]] = {}
    for name in dict.fromkeys(hospitals):
        groups.setdefault(repr(settings.of(name or lender).reading()), []).append(name)
    for names in groups.values():
        yield (
            settings.of(names[0] or lender),
            names,
            pd.Series(hospitals, dtype=object).isin(names).to_numpy(),
        )
