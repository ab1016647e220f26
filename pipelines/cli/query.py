"""`orsched query`."""

import argparse

from pipelines.cli.arguments import add_dir, folder_to_view
from pipelines.cli.output import add_format, print_rows
from pipelines.common.errors import UsageError

_ROWS_AT_ONCE = 10_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "sql", metavar="SQL", help='such as "SELECT * FROM daily_efficiency", or "SHOW TABLES"'
    )
    add_dir(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    import duckdb

    from pipelines.store.connection import open_warehouse

    with open_warehouse(folder_to_view(args)) as warehouse:
        # Read-only covers the database alone: COPY and the like could still write files or reach a network.
        warehouse.execute("SET enable_external_access = false")
        try:
            # Under an ASCII locale, the letters of a name arrive as escaped bytes.
            result = warehouse.execute(args.sql.encode(errors="surrogateescape").decode(errors="replace"))
            if result is None or not result.description:
                raise UsageError("The query is empty.")
            rows = (row for batch in iter(lambda: result.fetchmany(_ROWS_AT_ONCE), []) for row in batch)
            print_rows([column[0] for column in result.description], rows, args.format)
        except duckdb.Error as error:
            raise UsageError(str(error)) from None
    return 0
