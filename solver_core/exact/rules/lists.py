"""No surgeon in two places (the paper's Eqs. 2, 3 and 7), and the rules on a list as a whole."""

from itertools import pairwise

from solver_core.exact.timing import Timing
from solver_core.model.day import HALF_DAY_MINUTES


def add(timing: Timing) -> None:
    model, start = timing.model, timing.start
    for own in timing.instance.lists:
        if not own.kept and len(own.jobs) > 1:
            timing.add_no_overlap(
                [(job, timing.interval(job, job.size if own.one_room else job.busy)) for job in own.jobs]
            )
            for earlier, later in pairwise(own.jobs if own.ordered else ()):
                gap = 0 if earlier.tolerated and later.tolerated else earlier.busy
                model.add(start[earlier.case.id] + gap <= start[later.case.id])
        if own.max_spread is not None:
            first, last = timing.span(own)
            model.add(last - first <= own.max_spread)
        if own.half_day:
            opens = HALF_DAY_MINUTES * model.new_bool_var("")
            for job in own.jobs:
                model.add(start[job.case.id] >= opens)
                model.add(timing.end(job) <= opens + HALF_DAY_MINUTES)
