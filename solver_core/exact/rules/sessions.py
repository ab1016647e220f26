"""A rota's sessions. Their days model each room by itself."""

from ortools.sat.python.cp_model import Domain

from solver_core.exact.staffing import Staffing
from solver_core.model.sessions import allowed_starts


def add(room: Staffing) -> None:
    """The starts are exact. The cost leaves out cuts, as the search polishes any repair that it picks."""
    timing, model, instance, name = room.timing, room.timing.model, room.timing.instance, room.pool.names[0]
    sessions = instance.day.sessions_of(name)
    paid = {session: model.new_bool_var("") for session in sessions}
    room.staffed = sum((end - start) * paid[start, end] for start, end in sessions)
    room.overtime = model.new_int_var(0, instance.horizon - instance.opens, "")
    if name in instance.day.always_paid:
        model.add_bool_and(paid.values())
    for job, chosen in room.members:
        start = timing.start[job.case.id]
        allowed = Domain.from_intervals([list(span) for span in allowed_starts(instance.day, job.case, name)])
        model.add_linear_expression_in_domain(start, allowed).only_enforce_if(chosen)
        for (since, until), is_paid in paid.items():
            outside = Domain(since, until - 1).complement()
            model.add_linear_expression_in_domain(start, outside).only_enforce_if([chosen, ~is_paid])
        if sessions:
            model.add(timing.end(job) <= sessions[-1][1] + room.overtime).only_enforce_if(chosen)
