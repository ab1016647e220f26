"""Disruption in the CP-SAT model."""

from fractions import Fraction

from ortools.sat.python.cp_model import LinearExpr

from solver_core.exact.timing import Expression, Timing
from solver_core.model.options import Options


def spread_weight(options: Options) -> Fraction:
    return Fraction(options.spread_weight).limit_denominator(1000)


def disruption(timing: Timing) -> Expression:
    """The disruption, times the denominator of `spread_weight` to make it whole."""
    model, instance, weight = timing.model, timing.instance, spread_weight(timing.instance.options)
    moved = [timing.distance(job, job.case.start) for job in instance.jobs if job.case.start is not None]
    added = []
    for own in instance.lists:
        if len(own.jobs) > 1 and own.booked_spread is not None:
            first, last = timing.span(own)
            added.append(model.new_int_var(0, max(0, *(j.latest + j.case.minutes for j in own.jobs)), ""))
            model.add(added[-1] >= last - first - own.booked_spread)
    return weight.denominator * LinearExpr.sum(moved) + weight.numerator * LinearExpr.sum(added)
