"""Cases that must be the first or the last of their room."""

from solver_core.kernels import Ints, Records, step
from solver_core.model.instance import Instance

_FIRST, _LAST = 1, 2
_MINUTES_A_PLACE = 30


def fill(instance: Instance, cases: Records) -> None:
    cases["position"] = [{None: 0, "first": _FIRST, "last": _LAST}[case.position] for case in instance.cases]


@step
def violation(cases: Records, line: Ints) -> int:
    minutes = 0
    for place in range(len(line)):
        case = cases[line[place]]
        if case.position and case.start != cases[line[0 if case.position == _FIRST else -1]].start:
            minutes += _MINUTES_A_PLACE * (1 + (place if case.position == _FIRST else len(line) - 1 - place))
    return minutes
