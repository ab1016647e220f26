"""Works out a plan's expected figures afresh, from the model's draws of the lengths."""

from itertools import pairwise

import numpy as np

from solver_core.model.options import LATE_GRACE_MINUTES, NEAR_MOVE_MINUTES
from solver_core.model.scenarios import REPORTED_DRAWS, draw_lengths
from solver_core.verifier.paid_time import Spans, paid_time
from solver_core.verifier.plan_index import PlanIndex


def _drawn_spans(index: PlanIndex) -> tuple[Spans, float]:
    """When each case starts and ends in each draw, and the expected delay of them all."""
    day = index.day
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
    return {id_: (start, start + lengths[id_]) for id_, start in began.items()}, delay


def expected_figures(index: PlanIndex, disruption: float) -> dict[str, float]:
    options, (spans, delay) = index.options, _drawn_spans(index)
    booked = {id_: (start, index.end[id_]) for id_, start in index.start.items()}
    overtime = planned_overtime = late_rooms = 0.0
    for room in index.in_use:
        paid = paid_time(index.day, room, spans)
        overtime += paid.overtime(room, spans)
        planned_overtime += paid.overtime(room, booked)
        late_rooms += float((paid.overrun(room, spans) > LATE_GRACE_MINUTES).mean())
    cost = sum(room.shift for room in index.rooms) + options.disruption_weight * disruption
    cost += options.overtime_ratio * overtime + options.delay_weight * delay
    cost += options.late_room_weight * late_rooms + _cost_of_asks(index)
    expected = {"expected_overtime_minutes": overtime, "expected_delay_minutes": delay, "cost": cost}
    return {"overtime_minutes": planned_overtime, **expected}


def _cost_of_asks(index: PlanIndex) -> float:
    options, called = index.options, set()
    cost = options.break_weight * _broken_links(index)
    for case in index.day.cases:
        if case.start is not None and (move := abs(index.start[case.id] - case.start)):
            called.add(case.surgeon)
            cost += options.retime_weight + options.far_move_weight * max(0, move - NEAR_MOVE_MINUTES)
        if (room := index.room[case.id]) != case.room:
            cost += options.room_change_weight * (case.room is not None)
            cost += options.unusual_room_weight * (
                case.usual_rooms is not None and room not in case.usual_rooms
            )
    return cost + options.call_weight * len(called)


def _broken_links(index: PlanIndex) -> int:
    booked = sorted((case for case in index.day.cases if case.start is not None), key=lambda c: c.start or 0)
    planned = sorted(index.day.cases, key=lambda case: index.start[case.id])
    links = _neighbours([(case.surgeon, case.id) for case in booked])
    in_list = _neighbours([(case.surgeon, case.id) for case in planned])
    were_in_room = _neighbours([(case.room, case.id) for case in booked if case.room is not None])
    in_room = _neighbours([(index.room[case.id], case.id) for case in planned])
    return len(links - in_list | (links & were_in_room) - in_room)


def _neighbours(members: list[tuple[str, str]]) -> set[tuple[str, str]]:
    """The pairs of ids that follow each other within a group, given each one's group in order of start."""
    grouped = sorted(members, key=lambda member: member[0])
    return {(first, second) for (group, first), (same, second) in pairwise(grouped) if group == same}
