"""When a case may start: locks, pins, caps on moves and surgeons' hours all come down to one window."""

from solver_core.kernels import Ints, Records, step
from solver_core.model.instance import Instance
from solver_core.search.rules.tolerance import is_as_booked


def fill(instance: Instance, cases: Records) -> None:
    cases["earliest"] = [job.earliest for job in instance.jobs]
    cases["latest"] = [job.latest for job in instance.jobs]


@step
def violation(cases: Records, line: Ints, opens: int) -> int:
    minutes = 0
    for place in range(len(line)):
        case = cases[line[place]]
        if not is_as_booked(case):
            minutes += max(0, max(opens, case.earliest) - case.start) + max(0, case.start - case.latest)
    return minutes
