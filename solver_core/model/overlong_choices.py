"""Under `staffing` with `tolerate_booked`, an overlong list stays whole as booked or has a room to itself.

Engines plan for one such choice at a time, as a day on which the lists that stay are locked.
"""

from dataclasses import replace
from itertools import combinations

from solver_core.model.day import Day
from solver_core.model.instance import Instance
from solver_core.model.options import Options

_MOST_LISTS_ENUMERATED = 2


def overlong_choices(day: Day, options: Options) -> tuple[list[Day], bool]:
    """The days to plan for, those with most lists as booked first, and whether they cover every choice."""
    if options.plans_for_risk or day.keep_overlong or not day.tolerate_booked:
        return [day], True
    lists = day.lists()
    free = [
        surgeon
        for surgeon in day.overlong_surgeons()
        if all(case.start is not None and case.room is not None for case in lists[surgeon])
        and not all(case.locked for case in lists[surgeon])
        and not Instance(_locked(replace(day, cases=tuple(lists[surgeon])), (surgeon,))).plainly_infeasible()
    ]
    is_complete = len(free) <= _MOST_LISTS_ENUMERATED
    counts = range(len(free), -1, -1) if is_complete else (len(free), 0)
    return [_locked(day, staying) for count in counts for staying in combinations(free, count)], is_complete


def _locked(day: Day, surgeons: tuple[str, ...]) -> Day:
    cases = (replace(case, locked=True) if case.surgeon in surgeons else case for case in day.cases)
    return replace(day, cases=tuple(cases))
