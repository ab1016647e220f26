"""How quickly today's board answers on a synthetic day of 60 cases, beside the page of that day's plan.

    python -m tests.benchmarks.board

Ten of its 15 rooms have four cases and began 100 minutes late, and the other five will be free by noon.
"""

import os
import tempfile
import time
from datetime import datetime, timedelta
from pathlib import Path
from statistics import median

from tests.planners import planner
from tests.sites import HEADER, MONDAY, ORSCHED, Site

SETTINGS = """[hospital.main]
day_start = "08:00"
shift_minutes = [480]
turnover_minutes = 20
timezone = "UTC"
objective = "expected_cost"
rules.tolerate_booked = true
"""
PAGES = {
    "The day's plan": f"/day?hospital=main&date={MONDAY}",
    "The board": "/board?hospital=main",
    "The board with its proposals": "/live?hospital=main",
    "The same with an urgent case's slots": "/live?hospital=main&minutes=90",
}


def rows():
    for room in range(15):
        minutes, late = (100, 100) if room < 10 else (40, 0)
        for number in range(4):
            start = datetime.fromisoformat(f"{MONDAY} 08:00") + timedelta(minutes=number * (minutes + 20))
            began = start + timedelta(minutes=late)
            times = [began, began + timedelta(minutes=minutes)]
            known = ",".join(str(own) if f"{own:%H:%M}" <= "10:00" else "" for own in times)
            yield f"{room}.{number},{MONDAY},{start:%H:%M},{minutes},S{room}.{number // 2},OR {room},,{known}"


def main():
    os.environ["ORSCHED_NOW"] = f"{MONDAY}T10:00Z"
    with tempfile.TemporaryDirectory() as scratch:
        site = Site(Path(scratch), SETTINGS)
        site.drop("day.csv", list(rows()), f"{HEADER},actual_start,actual_end")
        site.update()
        with planner(ORSCHED, scratch) as served:
            served.request("/")
            print("| Page | First answer | Later answers |")
            for name, path in PAGES.items():
                seconds = []
                for _ in range(8):
                    began = time.perf_counter()
                    status, _, text = served.request(path)
                    seconds.append(time.perf_counter() - began)
                    assert status == 200, text
                print(f"| {name} | {seconds[0]:.2f} s | {median(seconds[1:]):.2f} s |")


if __name__ == "__main__":
    main()
