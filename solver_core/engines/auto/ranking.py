"""Quick guides to which mixes of rooms are worth a search."""

from collections.abc import Callable

import numpy as np

from solver_core.model.instance import Instance, Mix


def by_shortfall(instance: Instance) -> Callable[[Mix], int]:
    """Ranks a mix by the booked room-minutes for which it has no room open, a sign of its disruption."""
    booked = [job.case for job in instance.shared if job.case.start is not None]
    starts = np.sort([case.start or 0 for case in booked])
    ends = np.sort([(case.start or 0) + case.minutes for case in booked])
    minutes = np.unique(np.clip([*starts, *ends, instance.short, instance.long], 0, instance.long))
    in_use = (starts.searchsorted(minutes, "right") - ends.searchsorted(minutes, "right"))[:-1]

    def shortfall(mix: Mix) -> int:
        is_open = np.where(minutes[:-1] < instance.short, sum(mix), mix.longs)
        return int(np.maximum(0, in_use - is_open) @ np.diff(minutes))

    return shortfall


def by_distance(instance: Instance, have: Mix) -> Callable[[Mix], float]:
    """Ranks a mix by how far it is from another, in long rooms and in staffed minutes."""

    def distance(mix: Mix) -> float:
        return (
            abs(mix.longs - have.longs)
            + 3 * abs(instance.staffed(mix) - instance.staffed(have)) / instance.short
        )

    return distance
