"""The rooms that a case may use."""

import numpy as np
from numpy.typing import NDArray

from solver_core.kernels import Ints, Records, step
from solver_core.model.instance import Instance
from solver_core.search.state import Rules

WRONG_ROOM_MINUTES = 60


def table(instance: Instance, names: list[str]) -> NDArray[np.bool_]:
    admits = np.ones((len(instance.jobs), len(names)), np.bool_)
    for number, job in enumerate(instance.jobs):
        if job.rooms is not None:
            admits[number] = [name in job.rooms for name in names]
    return admits


@step
def violation(cases: Records, rules: Rules, line: Ints, room: int) -> int:
    """It outweighs the overflow that putting the cases in a right room could cause."""
    minutes = 0
    for place in range(len(line)):
        if not rules.admits[line[place], room]:
            minutes += WRONG_ROOM_MINUTES + cases[line[place]].minutes
    return minutes
