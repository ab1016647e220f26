"""A rota's sessions: where a moved case may lie, and what a room may be paid for."""

from collections.abc import Iterator

from solver_core.verifier.paid_time import paid_times, stretches
from solver_core.verifier.plan_index import PlanIndex
from solver_core.verifier.violation import Violation, broken_by_case


def violations(index: PlanIndex) -> Iterator[Violation]:
    day = index.day
    cap = 0 if day.max_overtime is None and not index.options.plans_for_risk else day.max_overtime
    for room in index.rooms if day.sessions is not None else ():
        name, sessions = room.room, day.sessions_of(room.room)
        if room.shift not in (offered := sorted({paid.minutes for paid in paid_times(day, room)})):
            text = f"room {name} is paid for {room.shift} minutes, which its sessions do not offer"
            yield Violation(text, "shifts", subject=name, limit=tuple(offered))
        closes = {session: stretch[-1][1] for stretch in stretches(sessions) for session in stretch}
        for slot in room.cases:
            if (name, slot.start) == (index.cases[slot.id].room, index.cases[slot.id].start):
                continue
            close = next((end for (since, until), end in closes.items() if since <= slot.start < until), None)
            if close is None:
                yield broken_by_case("sessions", slot.id, f"starts in no session of room {name}", sessions)
            elif cap is not None and index.end[slot.id] > close + cap:
                limit = "its sessions" if day.max_overtime is None else "its sessions and max_overtime"
                text = f"case {slot.id} in room {name} runs past {limit}"
                yield Violation(text, "closing", slot.id, subject=name, limit=close + cap)
