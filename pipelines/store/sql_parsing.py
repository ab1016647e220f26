"""Finds the tables that a query reads, with sqlglot."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from pipelines.common.cache import cache_folder
from pipelines.common.files import write_atomically
from pipelines.common.fingerprint import fingerprint

_THIS_CODE = fingerprint(Path(__file__).read_bytes())


@cache
def tables_read(sql: str, source: str) -> frozenset[str]:
    """Its own common table expressions apart. Raises ValueError, naming `source`, unless it is one query.

    The answer is kept on disk, as parsing every model would add a twentieth to a daily run.
    """
    folder = cache_folder("lineage")
    if folder is None:
        return _parse(sql, source)
    kept = folder / f"{fingerprint(sql, _THIS_CODE)}.json"
    with suppress(OSError, ValueError):
        return frozenset(json.loads(kept.read_bytes()))
    tables = _parse(sql, source)
    with suppress(OSError):
        write_atomically(kept, json.dumps(sorted(tables)), durable=False)
    return tables


def _parse(sql: str, source: str) -> frozenset[str]:
    import sqlglot
    from sqlglot import exp

    try:
        statements = [each for each in sqlglot.parse(sql, read="duckdb") if each]
    except sqlglot.errors.SqlglotError as error:
        cause = str(error).splitlines()[0]
        raise ValueError(f"{source}: sqlglot cannot parse it, so its parents are unknown: {cause}") from None
    if len(statements) != 1 or not isinstance(statements[0], exp.Query | exp.Pivot):
        raise ValueError(f"{source}: a model must be a single query")
    tables = statements[0].find_all(exp.Table)
    return frozenset(table.name.lower() for table in tables if table.name and not _names_a_cte(table))


def _names_a_cte(table: Any) -> bool:
    """A common table expression hides a table of its name only from the code that comes after it."""
    from sqlglot import exp

    child = table
    while (node := child.parent) is not None and not table.db:
        if isinstance(node, exp.With):
            visible = node.expressions if node.recursive else node.expressions[: child.index]
        else:
            clauses = [each for each in node.iter_expressions() if isinstance(each, exp.With)]
            visible = [cte for clause in clauses if clause is not child for cte in clause.expressions]
        if any(cte.alias.lower() == table.name.lower() for cte in visible):
            return True
        child = node
    return False
