"""Solves the days on standard input with whichever `solver_core` is on the path, by released names only."""

import json
import sys
import time

import solver_core


def main() -> None:
    days = [solver_core.day_from_dict(json.loads(line)) for line in sys.stdin]
    cost_only = "--cost-only" in sys.argv
    began = time.process_time()
    solver_core.warm_up()
    solver_core.solve(days[0], solver_core.Options(effort=0.01))
    print(time.process_time() - began)
    for day in days:
        began = time.process_time()
        plan = solver_core.solve(day, solver_core.Options(cost_only=cost_only))
        seconds = time.process_time() - began
        print(json.dumps([plan.cost if plan.rooms else None, plan.status, plan.disruption, seconds]))


if __name__ == "__main__":
    main()
