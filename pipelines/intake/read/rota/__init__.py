"""Reads a rota.

`table` finds its columns, `repeats` fills its blanks, `grid` spreads it to a session a row, and `values`
types them.
"""

from pipelines.intake.read.rota.values import DAY_MINUTES, RotaRows, read_rota

__all__ = ["DAY_MINUTES", "RotaRows", "read_rota"]
