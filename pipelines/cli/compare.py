"""`orsched compare`."""

import argparse
from datetime import date
from typing import TYPE_CHECKING

from pipelines.cli.arguments import add_dir, add_range, add_workers, check_range, folder_to_view
from pipelines.cli.output import add_format, print_rows
from pipelines.common.errors import UsageError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

    from pipelines.settings import HospitalSettings, Settings
    from pipelines.whatif.history import History
    from pipelines.whatif.scenarios import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "With neither --what-if nor --without, it compares the two objectives, one shift length with two, "
        "other lengths, each surgeon kept in one room, and each rule in force left out."
    )
    parser.add_argument(
        "--what-if",
        action="append",
        default=[],
        metavar="SETTINGS",
        help="a scenario, such as 'rules.max_move = 60' or 'shift_minutes = [600]'; may be repeated",
    )
    parser.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="SETTING",
        help="a scenario that drops, say, rules.max_move, or the column position or anaesthetist",
    )
    parser.add_argument(
        "--rota",
        action="append",
        default=[],
        metavar="FILE",
        help="a rota to price against today's on the past weeks, in place of any scenario; may be repeated",
    )
    add_dir(parser)
    parser.add_argument("--hospital", metavar="NAME", help="default: all")
    add_range(parser)
    add_workers(parser)
    add_format(parser)


def run(args: argparse.Namespace) -> int:
    from pipelines.common.console import say
    from pipelines.days.staging import stage_cases
    from pipelines.settings import load_settings
    from pipelines.store.access import open_store, store_file
    from pipelines.whatif.history import History
    from pipelines.whatif.pricing import compare

    check_range(args)
    if args.rota and (args.what_if or args.without):
        raise UsageError("--rota prices the days as they were booked, so it takes no --what-if or --without.")
    folder = folder_to_view(args)
    if not store_file(folder).exists():
        raise UsageError(f"There is no history in {folder.root}. Run `orsched run` first, or give --dir.")
    settings = load_settings(folder.settings).run_with(args.workers, args.dask_scheduler)
    with open_store(folder) as store:
        stage_cases(store, settings)
        known = [
            name for (name,) in store.execute("SELECT DISTINCT hospital FROM stg_cases ORDER BY 1").fetchall()
        ]
        if args.hospital and args.hospital not in known:
            raise UsageError(f"There is no hospital {args.hospital}. There are: {', '.join(known)}.")
        if args.rota:
            return _compare_rotas(store, settings, [args.hospital] if args.hospital else known, args)
        histories = [History.read(store, name) for name in known if args.hospital in (None, name)]
    scenarios = [_scenarios(history, settings.of(history.hospital), args) for history in histories]
    for key in args.without:
        if not any(scenario.label == f"without {key}" for own in scenarios for scenario in own):
            raise UsageError(f"--without {key}: no hospital has that setting.")

    first, last = args.first_day or date.min, args.last_day or date.max
    rows = [
        row
        for history, own in zip(histories, scenarios, strict=True)
        for row in compare(history, settings, own, first, last)
    ]
    if not rows:
        raise UsageError("No day in that range has non-urgent cases.")
    print_rows(list(rows[0]), [list(row.values()) for row in rows], args.format)
    say("Figures are daily means, and a day that is not recommended counts as booked. Nothing was stored.")
    return 0


def _compare_rotas(
    store: "DuckDBPyConnection", settings: "Settings", hospitals: list[str], args: argparse.Namespace
) -> int:
    from pipelines.whatif.rotas import compare_rotas

    if len(hospitals) != 1:
        raise UsageError(f"A rota is one hospital's, so give --hospital. There are: {', '.join(hospitals)}.")
    first, last = args.first_day or date.min, args.last_day or date.max
    rows = compare_rotas(store, hospitals[0], settings.of(hospitals[0]), args.rota, first, last)
    print_rows(list(rows[0]), [list(row.values()) for row in rows], args.format)
    return 0


def _scenarios(history: "History", current: "HospitalSettings", args: argparse.Namespace) -> "list[Scenario]":
    from pipelines.whatif.scenarios import (
        RULE_COLUMNS,
        usual_scenarios,
        with_changes,
        without,
        without_column,
    )

    hospital, cases = history.hospital, history.tables["stg_cases"]
    if args.what_if or args.without:
        changed, dropped = [with_changes(hospital, current, one) for one in args.what_if], args.without
    else:
        changed, dropped = usual_scenarios(hospital, current), RULE_COLUMNS
    relaxed = (
        without_column(current, key, cases) if key in RULE_COLUMNS else without(hospital, current, key)
        for key in dropped
    )
    return changed + [scenario for scenario in relaxed if scenario]
