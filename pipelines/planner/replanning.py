"""Re-plan: the fewest changes that make a draft obey its rules and pins, and what they cost."""

from dataclasses import replace

from pipelines.planner.calls import list_of
from pipelines.planner.drafts import Draft, Step
from pipelines.planner.edits import RefusedError
from pipelines.planner.problems import problems
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import listed, why_no_plan
from pipelines.planner.solver_process import SolverProcess
from pipelines.planning.pins import Pins
from pipelines.planning.pricing import Figures
from pipelines.reports.formatting import count, duration, money
from solver_core.interface import placement_of


def replanned(day: PublishedDay, draft: Draft, solver: SolverProcess) -> Step:
    """Raises RefusedError, with a line for each rule in conflict, where there is no plan."""
    step = draft.step
    figures = day.figures(step.places)
    if not problems(day, step, figures):
        is_request = draft.at and step.pins != draft.steps[draft.at - 1].pins
        cost = f" {_cost(day, draft, figures)}" if is_request else ""
        return step.then(f"Nothing needs to move, as the plan obeys every rule and request.{cost}")
    held, attempts = _attempts(day, step, figures)
    for pins in attempts:
        pinned = day.pinned_day(pins, step.places)
        plan = solver.replan(pinned, figures.rooms, pins.options(day.inputs.options))
        if plan.rooms:
            break
    else:
        lines = why_no_plan(day, pins, plan.status, plan.conflict)
        raise RefusedError("\n".join([f"Nothing was changed. {lines[0]}", *lines[1:]]))
    places = day.places(placement_of(plan.rooms))
    changed = [id_ for id_ in places if places[id_] != step.places[id_]]
    label = f"Re-planned by moving {count(len(changed), 'case')}. {_cost(day, draft, day.figures(places))}"
    if released := [day.name(id_) for id_ in changed if id_ in held]:
        label += f" It had to move {listed(released)}, which you had placed or agreed."
    return step.then(label, places=places, by_hand=step.by_hand.difference(changed))


def _attempts(day: PublishedDay, step: Step, figures: Figures) -> tuple[set[str], list[Pins]]:
    """Cases placed by hand and lists agreed to are held, unless that leaves no plan. Pins always are."""
    agreed = {
        id_ for name, told in step.agreed.items() if told == list_of(day, name, step.places) for id_ in told
    }
    held = agreed | step.by_hand
    at_fault = {id_ for problem in problems(day, step, figures) for id_ in problem.cases}
    # The agreed cases that are in the way give way first.
    levels = held, held - (at_fault - step.by_hand), held - at_fault, set[str]()
    attempts: list[Pins] = []
    for ids in levels:
        pins = replace(step.pins, cases={**{id_: step.places[id_] for id_ in ids}, **step.pins.cases})
        if pins not in attempts:
            attempts.append(pins)
    return held, attempts


def _cost(day: PublishedDay, draft: Draft, after: Figures) -> str:
    """Against the last plan that broke no rule, which is the one from before the request."""
    for step in reversed(draft.steps[: draft.at]):
        if not problems(day, step, before := day.figures(step.places)):
            break
    else:
        before = day.figures(draft.steps[0].places)
    lost, currency = round(day.savings(before) - day.savings(after)), day.facts.currency
    text = "Your request costs no money"
    if lost:
        text = f"Your request {'costs' if lost > 0 else 'saves another'} {money(abs(lost), currency)}"
    effects = []
    if rooms := len(after.rooms) - len(before.rooms):
        effects.append(count(abs(rooms), "more room" if rooms > 0 else "fewer room"))
    was, now = before.expected, after.expected
    if was and now and (delay := round(now.delay_minutes - was.delay_minutes)):
        effects.append(f"{duration(delay)} {'more' if delay > 0 else 'less'} expected delay")
    if retimed := after.asks.retimed - before.asks.retimed:
        effects.append(f"{count(abs(retimed), 'more case' if retimed > 0 else 'fewer case')} to retime")
    return f"{text}, with {listed(effects)}." if effects else f"{text}."
