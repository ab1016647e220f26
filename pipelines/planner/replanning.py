"""Re-plan: the best plan that is left or, on an accepted day, the fewest changes; and what it costs."""

from dataclasses import replace

from pipelines.decisions.submissions import RefusedError
from pipelines.planner.advice import as_booked, can_be_left_alone
from pipelines.planner.calls import state_of
from pipelines.planner.drafts import Replan
from pipelines.planner.worked_day import WorkedDay
from pipelines.pricing.judging import Judgement, in_the_way_of, judge
from pipelines.solving.solve_day import DraftPlan, Solution
from pipelines.wording.advice import cost_of_request, savings_in_words
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import count, listed
from pipelines.wording.rules import why_no_plan


def draft_plan(work: WorkedDay) -> DraftPlan:
    day, step = work.day, work.in_force
    agreed = (id_ for name, ids in day.lists.items() if state_of(work, name) == "agreed" for id_ in ids)
    is_accepted = bool(day.acceptance or work.draft.sent)
    requests = work.judged().requests
    return DraftPlan(
        step.places, requests, step.by_hand.intersection(day.cases), frozenset(agreed), is_accepted
    )


def take_solution(work: WorkedDay, start: DraftPlan, solution: Solution) -> str:
    """Makes it the draft's next step. Raises RefusedError, naming the conflict, if there is no plan."""
    day, now = work.day, work.judged()
    clashing = in_the_way_of(day, now.places, now.requests, day.add_ons)
    can_stay = not now.problems and not clashing
    if solution.places is None and not can_stay:
        lines = why_no_plan(day, start.requests, solution.status, solution.conflict)
        raise RefusedError("\n".join([f"Nothing was changed. {lines[0]}", *lines[1:]]))
    if solution.places == now.places and clashing:
        raise RefusedError(
            "Nothing was changed, as no place was found for the case that the add-on clashes with."
        )
    if start.is_accepted and solution.places in (None, now.places):
        return _unchanged(work, "obeys every rule and request", None)
    choices = [dict(places) for places in solution.choices]
    requests = replace(start.requests, leaves_clashes=start.is_accepted and start.requests.leaves_clashes)
    best = solution.places and judge(day, solution.places, requests)
    replan = Replan(choices=choices, best=solution.best or 1, requests=requests) if best else None
    held = {*start.by_hand, *start.agreed}
    if best and not start.is_accepted and not best.comparison.is_recommended and can_be_left_alone(work):
        left = work.judged(as_booked(work))
        best = left if all(left.places[id_] == now.places[id_] for id_ in held) else best
    if not best or (can_stay and not start.is_accepted and now.merit >= best.merit):
        if now.moves or not replan:
            choices += [dict(now.places)] * (now.places not in choices)
            replan = Replan(choices=choices, best=choices.index(dict(now.places)) + 1, requests=requests)
        return _unchanged(work, "is the best that was found", replan)
    changed = [id_ for id_, place in best.places.items() if place != now.places[id_]]
    label = f"Re-planned by moving {count(len(changed), 'case')}. {_cost(work, best)}"
    if released := [DayWords(day).name(id_) for id_ in changed if id_ in held]:
        label += f" It had to move {listed(released)}, which you had placed or agreed."
    return work.add(
        label,
        None if start.is_accepted else replan,
        places=dict(best.places),
        requests=replace(work.step.requests, leaves_clashes=best.requests.leaves_clashes),
        by_hand=work.step.by_hand.difference(changed),
        is_settled=True,
    )


def _unchanged(work: WorkedDay, why: str, replan: Replan | None) -> str:
    label = f"Nothing needs to move, as the plan {why}. {_cost(work, work.judged())}"
    return work.add(label, replan, is_settled=True)


def _cost(work: WorkedDay, after: Judgement) -> str:
    """Against the last plan that was chosen or re-planned, which is the one from before any request."""
    draft, step = work.draft, work.in_force
    base = next((s for s in reversed(draft.steps[: draft.at + 1]) if s.is_settled), draft.steps[0])
    before = judge(work.day, {**work.day.standing, **base.places}, base.requests)
    has_asked = set(step.requests.asked()) - set(base.requests.asked()) or step.by_hand - base.by_hand
    if has_asked and round(before.savings - after.savings) >= 0:
        return cost_of_request(before, after)
    return savings_in_words(after)
