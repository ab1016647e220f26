"""The choices on offer and the one advised, which follow the manager's requests and the surgeons' answers."""

from typing import NamedTuple

from pipelines.days.requests import Pins
from pipelines.planner.calls import agreed_list, list_of
from pipelines.planner.drafts import Draft, Step
from pipelines.planner.problems import review
from pipelines.planner.published import Places, PublishedDay
from pipelines.pricing.comparison import PricedPlan


class Advice(NamedTuple):
    choices: dict[int, PricedPlan]
    """Those that go against no request or answer."""
    advised: int | None
    """0 to leave the day alone; None where a request has outdated the advice."""
    best: PricedPlan | None
    """The best choice, advised or not."""


def all_choices(day: PublishedDay, draft: Draft) -> dict[int, Places]:
    """Those of the last re-plan, or else the published ones."""
    if found := draft.replans.get(draft.step.replan):
        return dict(enumerate(found.choices, start=1))
    return {number: day.places(own) for number, own in day.choices.items()}


def advice(day: PublishedDay, draft: Draft) -> Advice:
    step, found = draft.step, draft.replans.get(draft.step.replan)
    is_accepted = bool(day.facts.acceptance)
    choices = {
        number: day.figures(places, step.pins)
        for number, places in all_choices(day, draft).items()
        if is_accepted or _follows(day, step, places)
    }
    best, pins = (found.best, found.pins) if found else (day.facts.chosen, Pins())
    if is_accepted or best not in choices or not _covers(step.pins, pins):
        return Advice(choices, None, None)
    if found:
        as_booked = step.then("", places=dict(day.booked))
        is_advised = day.compared(choices[best]).is_recommended or bool(review(day, as_booked).problems)
    else:
        is_advised = day.facts.recommended
    return Advice(choices, best if is_advised else 0, choices[best])


def _covers(now: Pins, then: Pins) -> bool:
    """Whether no request has been lifted since, which could leave a better plan."""
    return set(now.rows()) >= set(then.rows()) - set(Pins(leaves_clashes=True).rows())


def _follows(day: PublishedDay, step: Step, places: Places) -> bool:
    """Whether the plan meets the requests, and asks nothing new of a surgeon who has agreed."""
    for name in step.agreed.keys() & day.lists.keys():
        agreed = agreed_list(day, step, name)
        allowed = agreed, list_of(day, name, day.booked), list_of(day, name, step.places)
        if list_of(day, name, places) not in allowed:
            return False
    return not step.pins or not review(day, step.then("", places=dict(places))).problems
