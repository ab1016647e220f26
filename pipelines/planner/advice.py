"""The choices on offer and the one advised, which follow the manager's requests and the surgeons' answers."""

from dataclasses import replace
from typing import NamedTuple

from pipelines.days.requests import Places, Requests
from pipelines.planner.calls import agreed_list
from pipelines.planner.drafts import Step
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import Judgement, in_the_way_of, judge


class Advice(NamedTuple):
    choices: dict[int, Judgement]
    """Those that go against no request or answer."""
    advised: int | None
    """0 to leave the day alone; None where a request has outdated the advice."""
    best: Judgement | None
    """The best choice, advised or not."""


def all_choices(work: WorkedDay) -> dict[int, Places]:
    """Those of the last re-plan, or else the published ones."""
    if found := work.draft.replans.get(work.step.replan):
        return dict(enumerate(found.choices, start=1))
    return dict(work.published.choices)


def as_booked(work: WorkedDay) -> Step:
    """Every case where the bookings have it now, as far as the requests allow."""
    requests = replace(work.step.requests, leaves_clashes=True)
    return work.step.then("", places=dict(work.day.current), requests=requests)


def can_be_left_alone(work: WorkedDay) -> bool:
    left = work.judged(as_booked(work))
    return not left.problems and not in_the_way_of(work.day, left.places, left.requests, work.day.add_ons)


def advice(work: WorkedDay) -> Advice:
    day, found = work.day, work.draft.replans.get(work.step.replan)
    requests = (
        work.in_force.requests if day.acceptance else replace(work.in_force.requests, leaves_clashes=False)
    )
    judged = {number: judge(day, places, requests) for number, places in all_choices(work).items()}
    if day.acceptance:
        return Advice(judged, None, None)
    choices = {number: choice for number, choice in judged.items() if _follows(work, choice)}
    best, found_under = (found.best, found.requests) if found else (work.published.solution.best, Requests())
    # A request that has been lifted since could leave a better plan.
    if best not in choices or not set(requests.asked()) >= set(found_under.asked()):
        return Advice(choices, None, None)
    is_advised = work.published.is_recommended
    if found:
        is_advised = choices[best].comparison.is_recommended or not can_be_left_alone(work)
    return Advice(choices, best if is_advised else 0, choices[best])


def _follows(work: WorkedDay, choice: Judgement) -> bool:
    """Whether the plan meets the requests, and asks nothing new of a surgeon who has agreed."""
    day, shown = work.day, work.in_force.places
    for name in work.answers.keys() & day.lists.keys():
        agreed = agreed_list(work, name)
        allowed = agreed, day.list_of(name, day.current), day.list_of(name, shown)
        if agreed is not None and day.list_of(name, choice.places) not in allowed:
            return False
    return not choice.problems
