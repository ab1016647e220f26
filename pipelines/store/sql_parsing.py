"""Finds the tables that a query reads, with sqlglot."""

from functools import cache
from typing import Any


@cache
def tables_read(sql: str, source: str) -> frozenset[str]:
    """Its own common table expressions apart. Raises ValueError, naming `source`, unless it is one query."""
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
