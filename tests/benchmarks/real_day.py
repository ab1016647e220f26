"""How each objective's plans hold at actual lengths, through the whole pipeline and forward in time.

    python -m tests.benchmarks.real_day EXTRACT SETTINGS [--procedure HEADER]

The extract needs actual times. Its settings are used as they are for `staffing`, and with the rules and
prices that `init` proposes for `expected_cost`. The published schedules are replayed here, apart from the
product's own replay, with the turnover and lateness that it learnt. Minutes saved are staffed ones plus 1.5
times over-used ones. The exit status is 1 if a target is missed.
"""

import argparse
import json
import sys
import tempfile
import time
import tomllib
from collections import defaultdict
from contextlib import redirect_stdout
from pathlib import Path
from typing import NamedTuple

import duckdb

from pipelines.days.loading import load_day
from pipelines.intake.init.settings_file import Proposal
from tests.sites import Site

OVERTIME_RATIO = 1.5


class Means(NamedTuple):
    cost: float
    delay: float
    retimed: float
    surgeons_called: float
    lists_broken: float
    far_moves: float


def toml_of(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{toml_of(key)} = {toml_of(own)}" for key, own in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(toml_of, value)) + "]"
    return value.isoformat() if hasattr(value, "isoformat") else json.dumps(value, ensure_ascii=False)


def site_for(root, args, objective):
    hospitals = tomllib.loads(args.settings.read_text())["hospital"]
    for own in hospitals.values():
        own["objective"] = objective
        if objective == "expected_cost":
            start = own.get("day_start", "07:30")
            starts = start if isinstance(start, dict) else {"default": start}
            own["rules"] = {
                "max_overtime": args.max_overtime,
                "tolerate_booked": True,
                "major_case_minutes": 360,
                "latest_postponed_end": Proposal(starts, own.get("shift_minutes", [])).latest_end,
                "max_proposal_surgeons": 2,
            } | own.get("rules", {})
            own.setdefault("delay_minute_cost", 1.5 * own.get("staffed_minute_cost", 15))
            if args.procedure:
                own.setdefault("columns", {})["procedure"] = args.procedure
    return Site(root / objective, f"hospital = {toml_of(hospitals)}\n")


def run(root, args, objective):
    site = site_for(root, args, objective)
    began = time.perf_counter()
    with redirect_stdout(sys.stderr):
        if site.cli("run", args.extract, "--workers", args.workers):
            raise SystemExit(f"The run for {objective} failed.")
    print(f"{objective}: {time.perf_counter() - began:.0f} s", file=sys.stderr)
    return site


def judged_days(args):
    return f"""(
        FROM daily_efficiency
        QUALIFY row_number() OVER (PARTITION BY hospital ORDER BY surgery_date) > {args.history_days}
            AND realised_savings IS NOT NULL) AS days"""


def replayed(site, args, follows):
    """`follows` is an SQL condition: the days on which the new plan is worked, in place of the booked one."""
    rows = site.query(f"""
        SELECT
            (hospital, surgery_date), room_days.room, room_days.shift_minutes, schedule.surgeon,
            date_diff('minute', day_start, if({follows}, new_start, booked_start)) AS start,
            {follows} AND new_start != booked_start, actual_minutes, turnover_minutes
        FROM schedule
        JOIN {judged_days(args)} USING (hospital, surgery_date)
        JOIN cases USING (hospital, surgery_date, case_id)
        JOIN room_days USING (hospital, surgery_date)
        JOIN hospitals USING (hospital)
        WHERE scenario = if({follows}, 'after', 'before')
            AND room_days.room = if({follows}, new_room, booked_room)
        ORDER BY start, case_id""")
    room_free, surgeon_free = defaultdict(lambda: -1440), defaultdict(lambda: -1440)
    shifts, ends, delay = {}, {}, 0
    with duckdb.connect(site.folder.warehouse, read_only=True) as warehouse:
        paces = {day: load_day(warehouse, *day).pace for day in {row[0] for row in rows}}
    for day, room, shift, surgeon, start, _, minutes, turnover in rows:
        extra_turnover, lateness = paces[day]
        shifts[day, room] = shift
        if minutes is not None:
            start += 0 if (day, room) in ends else lateness
            began = max(start, room_free[day, room], surgeon_free[day, surgeon])
            ends[day, room] = surgeon_free[day, surgeon] = began + minutes
            room_free[day, room] = began + minutes + turnover + extra_turnover
            delay += began - start
    cost = sum(shift + OVERTIME_RATIO * max(0, ends.get(room, 0) - shift) for room, shift in shifts.items())
    days = len({row[0] for row in rows})
    [asks] = site.query(f"""
        SELECT avg(if({follows}, COLUMNS('^(surgeons_called|lists_broken|far_moves)$'), 0))
        FROM {judged_days(args)}""")
    return Means(cost / days, delay / days, sum(row[5] for row in rows) / days, *asks)


def report(staffing, expected, args):
    [(days, cases)] = expected.query(f"SELECT count(*), avg(cases) FROM {judged_days(args)}")
    if not days:
        raise SystemExit(f"No day after the first {args.history_days} has actual times for all its cases.")
    # One baseline for both, the cheaper of the two ways in which they staff the booked days.
    booked = min(replayed(site, args, "false") for site in (staffing, expected))
    old, new = (replayed(site, args, "recommended") for site in (staffing, expected))
    print(f"{args.extract.name}: daily means over {days} days of {cases:.0f} cases\n")
    print("| Plan | Minutes saved | Delay | Cases retimed | Surgeons called | Lists broken | Far moves |")
    for name, own in (("as booked", booked), ("`staffing`", old), ("`expected_cost`", new)):
        asks = " | ".join(f"{count:.1f}" for count in own[2:])
        print(f"| {name} | {booked.cost - own.cost:.0f} | {own.delay:.0f} | {asks} |")
    [(booking_error, error, held)] = expected.query(f"""
        SELECT
            avg(abs(actual_minutes - planned_minutes)), avg(abs(actual_minutes - median_minutes)),
            100 * avg((actual_minutes BETWEEN low_minutes AND high_minutes)::INTEGER)
        FROM forecasts SEMI JOIN {judged_days(args)} USING (hospital, surgery_date)""")
    print(f"\nMean error: {error:.1f} minutes forecast, {booking_error:.1f} booked.")
    targets = {
        "The plans are no dearer than the booked days": new.cost <= booked.cost,
        f"Delay is at most 1.05 times the booked ({new.delay / (booked.delay or 1):.2f})": (
            new.delay <= 1.05 * booked.delay
        ),
        f"At most a quarter of cases are retimed ({new.retimed / cases:.0%})": new.retimed <= cases / 4,
        f"The 80% interval holds 75 to 85% of cases ({held:.1f}%)": 75 <= held <= 85,
    }
    for target, is_met in targets.items():
        print(f"{target}: {'met' if is_met else 'MISSED'}")
    return all(targets.values())


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("extract", type=Path)
    parser.add_argument("settings", type=Path)
    parser.add_argument("--procedure", metavar="HEADER", help="its column, where the settings do not map it")
    parser.add_argument("--history-days", type=int, default=20, help="first days, which are not judged")
    parser.add_argument("--max-overtime", type=int, default=60)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="keep the two data folders here")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        sites = [run(args.keep or Path(scratch), args, name) for name in ("staffing", "expected_cost")]
        return 0 if report(*sites, args) else 1


if __name__ == "__main__":
    sys.exit(main())
