"""Equipment, anaesthetists and recovery beds."""

from solver_core.exact.timing import Timing


def add(timing: Timing) -> None:
    jobs = timing.instance.jobs
    for capacity, uses in timing.instance.resources:
        intervals = [timing.interval(jobs[use.case], use.minutes, use.offset) for use in uses]
        timing.model.add_cumulative(intervals, [1] * len(uses), capacity)
