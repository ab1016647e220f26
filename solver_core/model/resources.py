"""What cases in different rooms compete for. Each such rule becomes a capacity and the times that use it."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from solver_core.model.day import Case, Day


class Use(NamedTuple):
    """The case holds one unit for `minutes`, from `offset` minutes after its start."""

    case: int
    offset: int
    minutes: int


class Resource(NamedTuple):
    capacity: int
    uses: list[Use]


def scarce_resources(day: Day, cases: Sequence[Case]) -> list[Resource]:
    """Those with more users than capacity. A use names its case by its place in `cases`."""
    return [resource for resource in _resources(day, cases) if len(resource.uses) > resource.capacity]


def _resources(day: Day, cases: Sequence[Case]) -> Iterator[Resource]:
    numbered = list(enumerate(cases))
    for name, copies in day.equipment.items():
        yield Resource(copies, [Use(n, 0, c.minutes) for n, c in numbered if name in c.equipment])
    for name in dict.fromkeys([case.anaesthetist for case in cases if case.anaesthetist]):
        uses = [Use(n, 0, c.minutes) for n, c in numbered if c.anaesthetist == name]
        yield Resource(day.anaesthetists.get(name, 1), uses)
    if day.recovery_beds is not None:
        uses = [Use(n, c.minutes, c.recovery_minutes) for n, c in numbered if c.recovery_minutes]
        yield Resource(day.recovery_beds, uses)
