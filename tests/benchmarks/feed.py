"""A synthetic feed of single-message files beside the hl7 library alone, and an idle tick beside `find`.

python -m tests.benchmarks.feed [--files 50000]
"""

import argparse
import csv
import os
import subprocess
import tempfile
import time
from contextlib import contextmanager
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

import dagster as dg
import hl7

from pipelines.assets.build_definitions import definitions
from pipelines.common.folder import DataFolder
from pipelines.demo import write_demo
from pipelines.intake.ingest import ingest
from pipelines.intake.staging import stage
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from tests.pipelines.intake.feeds import DEMO_FIELDS, demo_feed

ZONE = "America/Chicago"
FIRST_DAY = date(2024, 1, 1)


def write_feed(folder, files):
    """Returns the messages that follow those written."""
    extract = write_demo(folder.root / "demo", FIRST_DAY, FIRST_DAY + timedelta(files // 40 + 7))[1]
    messages = demo_feed(csv.DictReader(extract.read_text().splitlines()), ZONE)
    folder.inbox.mkdir()
    folder.settings.write_text(f"[hospital.main]\ntimezone = '{ZONE}'\n{DEMO_FIELDS}")
    for number, text in enumerate(islice(messages, files)):
        drop(folder, f"{number:07}.hl7", text)
    return messages


def drop(folder, name, text):
    (folder.inbox / name).write_text(text)
    os.utime(folder.inbox / name, (time.time() - 60,) * 2)


def read(folder):
    settings = load_settings(folder.settings)
    with open_store(folder) as store:
        results = ingest(store, folder, settings)
        stage(store, settings)
    assert not any(result.outcome == "failed" or result.rows_rejected for result in results)
    return sum(result.rows_read for result in results)


@contextmanager
def timed(times, label):
    wall, cpu = time.perf_counter(), sum(os.times()[:4])
    yield
    times[label] = time.perf_counter() - wall, sum(os.times()[:4]) - cpu


def measure(folder, files):
    times, later = {}, write_feed(folder, files)
    with timed(times, f"Read, validate and classify {files:,} files"):
        assert read(folder) == files
    with timed(times, "Peer: only parse them with hl7"):
        for path in folder.inbox.iterdir():
            hl7.parse(path.read_bytes())
    drop(folder, "new.hl7", next(later))
    with timed(times, "The same with one new file"):
        assert read(folder) == 1
    defs = definitions(folder)
    with dg.DagsterInstance.ephemeral() as instance:

        def tick(cursor):
            context = dg.build_sensor_context(instance=instance, cursor=cursor, definitions=defs)
            return defs.resolve_sensor_def("new_extracts").evaluate_tick(context)

        cursor = tick(None).cursor
        with timed(times, "An idle sensor tick"):
            assert not tick(cursor).run_requests
    with timed(times, "Peer: list their sizes and times with find"):
        subprocess.run(["find", folder.inbox, "-printf", "%p %s %T@"], stdout=subprocess.DEVNULL, check=True)
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--files", type=int, default=50_000)
    with tempfile.TemporaryDirectory() as scratch:
        times = measure(DataFolder(Path(scratch)), parser.parse_args().files)
    print("| Step | Seconds | CPU seconds |\n|---|--:|--:|")
    for label, (wall, cpu) in times.items():
        print(f"| {label} | {wall:.2f} | {cpu:.2f} |")
    ours, parser_alone, _, tick, find = (wall for wall, _ in times.values())
    print(f"\nTime ratios: {ours / parser_alone:.1f} to the parser alone, {tick / find:.1f} to find.")


if __name__ == "__main__":
    main()
