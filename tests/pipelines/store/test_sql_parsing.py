import duckdb
import pytest

from pipelines.store.sql_models import Model, models


def reads(sql):
    return Model("made_up", "marts", sql, "", {}).reads


@pytest.mark.parametrize(
    ("sql", "tables"),
    [
        ("SELECT 'taken from the bookings', extract(year FROM day) FROM a -- join b", {"a"}),
        ("SELECT * FROM a, b WHERE x IS DISTINCT FROM y AND x IN (FROM c)", {"a", "b", "c"}),
        ("WITH a AS (FROM a), b AS (FROM a JOIN c USING (x)), c AS (FROM b) FROM c", {"a", "c"}),
        ("WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) FROM n, range(3)", set()),
        ("WITH m AS (FROM a) FROM m UNPIVOT INCLUDE NULLS (v FOR k IN (x, y))", {"a"}),
        ("SELECT * FROM (WITH a AS (FROM b) FROM a) JOIN A USING (x)", {"a", "b"}),
        ("WITH a AS (FROM b) SELECT * FROM a UNION ALL SELECT * FROM a ANTI JOIN c USING (x)", {"b", "c"}),
    ],
)
def test_the_tables_that_a_query_reads(sql, tables):
    assert reads(sql) == tables


@pytest.mark.parametrize(
    "sql", ["SELECT (1 FROM a", "SELECT 'open", "SELECT 1; SELECT 2", "DROP TABLE a", ""]
)
def test_a_model_that_is_not_one_readable_query_is_refused_by_name(sql):
    with pytest.raises(ValueError, match=r"^sql/marts/made_up\.sql: "):
        reads(sql)


def test_sqlglot_finds_in_every_model_the_tables_that_duckdbs_own_parser_does():
    query = """
        SELECT list(DISTINCT lower(value ->> '$'))
        FROM json_tree(json_serialize_sql(?)) WHERE key = 'table_name'
    """
    everything = models("staging", "intermediate", "marts")
    names = {model.name for model in everything}
    for model in everything:
        [(named,)] = duckdb.execute(query, [model.sql]).fetchall()
        assert reads(model.sql) <= set(named or []), model.name
        # DuckDB's list holds common table expressions too, which may be named after a warehouse table.
        assert {name for name in names & set(named or []) if name[:4] in ("stg_", "int_")} <= model.reads
