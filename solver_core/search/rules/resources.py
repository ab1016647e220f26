"""Equipment, anaesthetists and recovery beds: the units in use at each minute, and the minutes of excess."""

from typing import Any

import numpy as np

from solver_core.kernels import NEVER, Ints, Records, step
from solver_core.model.instance import Instance
from solver_core.search.state import Rules, State, record

_RESOURCE = record("capacity origin minutes violation", "penalty")
"""Its usage runs for `minutes` from the minute `origin`, which covers every valid use."""
_USE = record("resource offset minutes")


def tables(instance: Instance, cases: Records) -> tuple[Records, Records]:
    """The resources, and their uses in order of case. Each case is given its range of those."""
    resources, uses = np.zeros(len(instance.resources), _RESOURCE), []
    for number, resource in enumerate(instance.resources):
        origin = min(instance.jobs[use.case].earliest for use in resource.uses)
        end = max(instance.jobs[use.case].latest + use.offset + use.minutes for use in resource.uses)
        resources[number] = resource.capacity, origin, end - origin, 0, 0
        uses += [(use.case, number, use.offset, use.minutes) for use in resource.uses]
    uses.sort()
    edges = np.searchsorted([use[0] for use in uses], np.arange(len(cases) + 1))
    cases["first_use"], cases["stop_use"] = edges[:-1], edges[1:]
    return resources, np.array([use[1:] for use in uses], _USE)


def empty_usage(resources: Records) -> Any:
    return np.zeros((len(resources), resources["minutes"].max(initial=0)), np.int16)


@step
def change_usage(state: State, rules: Rules, line: Ints, as_saved: bool, units: int) -> float:
    """Adds one unit for each use by the cases, or with -1 takes it off. Returns the change in penalty."""
    penalty = 0.0
    for place in range(len(line) if len(rules.uses) else 0):
        case = state.cases[line[place]]
        for number in range(case.first_use, case.stop_use):
            use = rules.uses[number]
            resource = rules.resources[use.resource]
            first = (case.saved_start if as_saved else case.start) + use.offset - resource.origin
            minutes = rules.usage[use.resource, max(0, first) : max(0, first + use.minutes)]
            full, excess = np.int16(resource.capacity + (units < 0)), np.int32(0)
            for minute in range(len(minutes)):
                excess = np.int32(excess + (minutes[minute] >= full))
                minutes[minute] += units
            resource.violation += units * excess
            state.run.violation += units * excess
            penalty += resource.penalty * units * excess
            state.run.spent += 15 + len(minutes) // 8
    return penalty


@step
def release(state: State, rules: Rules, sides: int, as_saved: bool) -> float:
    penalty = 0.0
    for side in range(sides):
        penalty += change_usage(state, rules, state.lines[side - 2, : state.drafts[side].count], as_saved, -1)
    return penalty


@step
def is_overused_by(rules: Rules, case: Any) -> bool:
    for number in range(case.first_use, case.stop_use):
        use = rules.uses[number]
        resource = rules.resources[use.resource]
        middle = case.start + use.offset + use.minutes // 2 - resource.origin
        if (
            resource.violation
            and 0 <= middle < resource.minutes
            and rules.usage[use.resource, middle] >= resource.capacity
        ):
            return True
    return False


@step
def free_window(
    state: State, rules: Rules, case: Any, number: int, slack: int, lean: int
) -> tuple[int, int, float]:
    """The starts, around the present one, at which the use finds a unit free; and the resource's penalty."""
    use = rules.uses[number]
    resource, usage = rules.resources[use.resource], rules.usage[use.resource]
    shift = use.offset - resource.origin
    lowest = min(max(0, case.packed + shift), resource.minutes)
    highest = max(lowest, min(resource.minutes, case.packed + slack + shift + use.minutes))
    low = high = min(max(lowest, case.start + shift + use.minutes * (1 + 2 * lean) // 6), highest)
    # From inside a stretch with no unit free, go to its nearer end.
    while high < highest and usage[high] >= resource.capacity:
        high += 1
    if high > low:
        middle = low
        while low > lowest and usage[low - 1] >= resource.capacity:
            low -= 1
        no_space_before, no_space_after = low - lowest < use.minutes, highest - high < use.minutes
        later = high - middle < middle - low if no_space_before == no_space_after else no_space_before
        low = high = high if later else low
    while low > lowest and usage[low - 1] < resource.capacity:
        low -= 1
    while high < highest and usage[high] < resource.capacity:
        high += 1
    state.run.spent += 20 + (high - low) // 2
    return low - shift, high - shift - use.minutes if high < highest else NEVER, resource.penalty
