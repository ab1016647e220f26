"""Cases that must be the first or the last of their room. Their days model each room by itself."""

from solver_core.exact.staffing import Staffing


def add(room: Staffing) -> None:
    for position in ("first", "last"):
        wanting = [(job, chosen) for job, chosen in room.members if job.case.position == position]
        if wanting:
            edge = room.edge(position)
            for job, chosen in wanting:
                room.timing.model.add(room.timing.start[job.case.id] == edge).only_enforce_if(chosen)
