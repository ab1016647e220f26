"""Works out a plan's expected figures afresh, from the model's draws of the lengths."""

import numpy as np

from solver_core.model.scenarios import REPORTED_DRAWS, draw_lengths
from solver_core.verifier.plan_index import PlanIndex


def expected_figures(index: PlanIndex, disruption: float) -> dict[str, float]:
    day, options = index.day, index.options
    lengths = dict(zip(index.cases, draw_lengths(day.cases, REPORTED_DRAWS), strict=True))
    began: dict[str, np.ndarray] = {}
    ready: dict[str, int] = {}
    last_in_room, last_of_surgeon = dict[str, str](), dict[str, str]()
    for id_ in sorted(index.cases, key=index.start.__getitem__):
        room, surgeon = index.room[id_], index.cases[id_].surgeon
        ready[id_] = index.start[id_] + (0 if room in last_in_room else day.first_case_lateness)
        waits_for = [np.full(REPORTED_DRAWS, float(ready[id_]))]
        if (before := last_in_room.get(room)) is not None:
            turnover = max(0, day.turnover_after(index.cases[before]) + day.extra_turnover)
            waits_for.append(began[before] + lengths[before] + turnover)
        if (before := last_of_surgeon.get(surgeon)) is not None:
            waits_for.append(began[before] + (lengths[before] - day.overlap_of(surgeon)).clip(0))
        began[id_] = np.max(waits_for, axis=0)
        last_in_room[room] = last_of_surgeon[surgeon] = id_
    delay = sum(float(began[id_].mean()) - ready[id_] for id_ in began)
    overtime = 0.0
    for staffed in index.rooms:
        last = last_in_room[staffed.room]
        overtime += float((began[last] + lengths[last] - staffed.shift).clip(0).mean())
        overtime += float((-np.min([began[slot.id] for slot in staffed.cases], axis=0)).clip(0).mean())
    cost = sum(room.shift for room in index.rooms) + options.disruption_weight * disruption
    cost += options.overtime_ratio * overtime + options.delay_weight * delay
    for case in day.cases:
        cost += options.retime_weight * (case.start is not None and index.start[case.id] != case.start)
        cost += options.room_change_weight * (case.room is not None and index.room[case.id] != case.room)
    return {"expected_overtime_minutes": overtime, "expected_delay_minutes": delay, "cost": cost}
