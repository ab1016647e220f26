"""Time and peak memory to read, validate and classify a synthetic extract, beside a plain pandas read.

python -m tests.benchmarks.intake [--rows 100000 1000000] [--format csv|parquet|xlsx] [--daily-files 365]
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# 300 cases a day, so that a million rows are nine years of one very large hospital.
ROWS = """
    WITH slots AS (
        SELECT
            n,
            DATE '2016-01-04' + (n // 300)::INTEGER AS day,
            day + to_minutes(450 + 135 * (n % 4)) AS start,
            30 + hash(n) % 19 * 5 AS minutes,
            start + to_seconds(hash(n, 1) % 2400) AS began
        FROM range({rows}) AS numbers (n)
    )
    SELECT
        format('C{{:08d}}', n) AS "Case ID",
        'Patient, ' || md5(n::VARCHAR)[:10] AS "Patient Name",
        strftime(day, '%m/%d/%Y') AS "Surgery Date",
        strftime(start, '%I:%M %p') AS "Scheduled Start",
        minutes AS "Scheduled Duration",
        'Surgeon ' || hash(n // 2) % 400 AS "Surgeon",
        'OR ' || n % 300 // 4 AS "Room",
        'Service ' || n // 4 % 12 AS "Service",
        start - to_seconds(hash(n, 2) % 5000000) AS "Booked At",
        if(n % 17 = 0, 'Urgent', 'Elective') AS "Urgency",
        if(n % 41 = 0, 'Cancelled', 'Completed') AS "Status",
        began AS "Wheels In",
        began + to_seconds(50 * minutes + hash(n, 3) % 1800) AS "Wheels Out"
    FROM slots ORDER BY n
"""


def write(path, rows):
    import duckdb

    table = duckdb.sql(ROWS.format(rows=rows))
    if path.suffix == ".xlsx":
        table.df().to_excel(path, index=False, engine="xlsxwriter")
    else:
        (table.write_csv if path.suffix == ".csv" else table.write_parquet)(str(path))


def write_daily(inbox, days):
    import duckdb

    inbox.mkdir(parents=True)
    for day, rows in duckdb.sql(ROWS.format(rows=300 * days)).df().groupby("Surgery Date"):
        rows["Surgery Date"] = f"{day[6:]}-{day[:2]}-{day[3:5]}"
        rows.to_csv(inbox / f"{rows['Surgery Date'].iloc[0]}.csv", index=False)


def with_pandas(path):
    import pandas as pd

    if path.suffix == ".xlsx":
        return len(pd.read_excel(path, engine="calamine"))
    return len((pd.read_csv if path.suffix == ".csv" else pd.read_parquet)(path))


def with_orsched(path):
    from pipelines.common.folder import DataFolder
    from pipelines.intake.ingest import ingest
    from pipelines.intake.staging import stage
    from pipelines.settings import Settings
    from pipelines.store.access import open_store

    folder = DataFolder(path if path.is_dir() else path.with_suffix(""))
    with open_store(folder) as store:
        ingest(store, folder, Settings(), [] if path.is_dir() else [path])
        stage(store, Settings())
        return len(store.table("stg_cases"))


def measure(step, *arguments):
    """In a process of its own, imports included, so that its peak memory is its own."""
    command = [sys.executable, "-m", "tests.benchmarks.intake", "--step", step.__name__, *map(str, arguments)]
    return json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)


def run_step(name, path, *numbers):
    started = time.perf_counter()
    rows = globals()[name](Path(path), *map(int, numbers))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds = time.perf_counter() - started
    print(json.dumps({"rows": rows, "seconds": seconds, "cpu": time.process_time(), "peak": peak}))


def report(label, rows, ours, peer=None):
    assert ours["rows"] == rows, f"{ours['rows']} of {rows} rows became cases"
    cells = [label, f"{rows:,}", f"{ours['seconds']:.1f}", f"{ours['cpu']:.1f}", f"{ours['peak']:,.0f}"]
    ratio = peer and f"{ours['seconds'] / peer['seconds']:.1f}"
    cells += [f"{peer['seconds']:.1f}", f"{peer['peak']:,.0f}", ratio] if peer else [""] * 3
    print("|", " | ".join(cells), "|", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="*", default=[100_000, 1_000_000])
    parser.add_argument("--format", choices=["csv", "parquet", "xlsx"], default="csv")
    parser.add_argument("--daily-files", type=int, default=365, help="also an inbox of this many; 0 for none")
    parser.add_argument("--step", nargs="+", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.step:
        run_step(*args.step)
        return
    print("| Input | Rows | Seconds | CPU seconds | Peak MB | pandas seconds | pandas MB | Time ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for rows in args.rows:
            path = Path(scratch, f"rows{rows}.{args.format}")
            measure(write, path, rows)
            report(f"One {args.format} file", rows, measure(with_orsched, path), measure(with_pandas, path))
        if days := args.daily_files:
            folder = Path(scratch, "daily")
            measure(write_daily, folder / "inbox", days)
            report(f"{days:,} daily files", 300 * days, measure(with_orsched, folder))
            report("The same, with nothing new", 300 * days, measure(with_orsched, folder))


if __name__ == "__main__":
    main()
