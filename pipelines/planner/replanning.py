"""Re-plan: the best plan that is left or, on an accepted day, the fewest changes; and what it costs."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import islice

from pipelines.planner.calls import agreed_list, list_of
from pipelines.planner.drafts import Draft, Replan, Step
from pipelines.planner.edits import RefusedError
from pipelines.planner.problems import Review, in_the_way_of_add_ons, review
from pipelines.planner.published import PublishedDay
from pipelines.planner.rule_words import why_no_plan
from pipelines.planner.solver_process import SolverProcess
from pipelines.pricing.comparison import PricedPlan
from pipelines.wording.formatting import count, duration, listed, money
from solver_core import Day, Plan
from solver_core.interface import placement_of


def replanned(day: PublishedDay, draft: Draft, solver: SolverProcess) -> tuple[Step, Replan | None]:
    """With the new choices, if any. Raises RefusedError, naming the conflict, if there is no plan."""
    step, now = draft.step, review(day, draft.step)
    is_accepted = bool(day.facts.acceptance or draft.sent)
    clashing = in_the_way_of_add_ons(day, step)
    can_stay = not now.problems and not clashing
    if is_accepted and can_stay:
        return _unchanged(day, draft, now.plan, "obeys every rule and request"), None
    held, options = _held(day, step), replace(day.inputs.options, engine="auto")

    def solve(attempt: Day) -> list[Plan]:
        if is_accepted:
            return [solver.replan(attempt, now.plan.rooms, options)]
        return solver.frontier(attempt, options, day.booked_figures.staffed_minutes)

    attempts = _attempts(day, step, now, held, clashing)
    plans = _first_plans(day, islice(attempts, 1 if can_stay else None), solve)
    if not plans[0].rooms and not can_stay:
        lines = why_no_plan(day, step.pins, plans[0].status, plans[0].conflict)
        raise RefusedError("\n".join([f"Nothing was changed. {lines[0]}", *lines[1:]]))
    found = [day.places(placement_of(plan.rooms)) for plan in reversed(plans) if plan.rooms]
    figures = [day.figures(places, now.pins) for places in found]
    if can_stay and all(_merit(day, now.plan) >= _merit(day, own) for own in figures):
        if step.places not in found:
            found.append(step.places)
        replan = Replan(choices=found, best=found.index(step.places) + 1, pins=step.pins)
        return _unchanged(day, draft, now.plan, "is the best that was found"), replan
    best = max(range(len(found)), key=lambda index: _merit(day, figures[index]))
    changed = [id_ for id_, place in found[best].items() if place != step.places[id_]]
    label = f"Re-planned by moving {count(len(changed), 'case')}. {_cost(day, draft, figures[best])}"
    if released := [day.name(id_) for id_ in changed if id_ in held]:
        label += f" It had to move {listed(released)}, which you had placed or agreed."
    step = step.then(label, places=found[best], by_hand=step.by_hand.difference(changed), is_settled=True)
    return step, None if is_accepted else Replan(choices=found, best=best + 1, pins=step.pins)


def _merit(day: PublishedDay, plan: PricedPlan) -> tuple[float, float, int]:
    """Of plans that gain the same, the better asks less."""
    return day.compared(plan).gain, -plan.disruption, -plan.asks.room_changes


def _held(day: PublishedDay, step: Step) -> set[str]:
    """The cases placed by hand, and the lists that stand as agreed."""
    lists = ((list_of(day, name, step.places), agreed_list(day, step, name)) for name in day.lists)
    return set(step.by_hand).union(*(planned for planned, agreed in lists if planned == agreed))


def _first_plans(
    day: PublishedDay, attempts: Iterable[Day], solve: Callable[[Day], list[Plan]]
) -> list[Plan]:
    """Those of the first attempt that has any, or else the last one's reason for having none."""
    for attempt in attempts:
        plans = solve(attempt)
        # A list of rooms slows the search, so it is given only where a plan goes beyond it.
        if any(room.room not in day.inputs.rooms for plan in plans for room in plan.rooms):
            plans = solve(day.in_real_rooms(attempt))
        if plans[0].rooms:
            break
    return plans


def _attempts(
    day: PublishedDay, step: Step, now: Review, held: set[str], clashing: set[str]
) -> Iterator[Day]:
    """The day with ever fewer of the held cases fixed. Pins always are."""
    at_fault = held & clashing.union(*(problem.cases for problem in now.problems))
    in_the_way, nothing = at_fault - step.by_hand, set[str]()
    # Agreed cases that are in the way give way first, and their rooms before their times.
    levels = (
        (held, nothing),
        (held - in_the_way, in_the_way),
        (held - in_the_way, nothing),
        (held - at_fault, nothing),
        (nothing, nothing),
    )
    for fixed, timed in (own for index, own in enumerate(levels) if own not in levels[:index]):
        pins = replace(now.pins, cases={**{id_: step.places[id_] for id_ in fixed}, **step.pins.cases})
        pinned = day.pinned_day(pins)
        starts = {id_: day.minute(step.places[id_].start) for id_ in timed - pins.cases.keys()}
        cases = (replace(case, pinned_start=starts.get(case.id, case.pinned_start)) for case in pinned.cases)
        # With no booked room, a case cannot stay as booked on top of an add-on.
        yield replace(pinned, cases=tuple(replace(c, room=None) if c.id in clashing else c for c in cases))


def _unchanged(day: PublishedDay, draft: Draft, plan: PricedPlan, why: str) -> Step:
    label = f"Nothing needs to move, as the plan {why}. {_cost(day, draft, plan)}"
    return draft.step.then(label, is_settled=True)


def _cost(day: PublishedDay, draft: Draft, after: PricedPlan) -> str:
    """Against the last plan that was chosen or re-planned, which is the one from before any request."""
    step, currency = draft.step, day.facts.currency
    base = next((own for own in reversed(draft.steps[: draft.at + 1]) if own.is_settled), draft.steps[0])
    before = day.figures(base.places, base.pins)
    lost = round(day.savings(before) - day.savings(after))
    if lost < 0 or not (set(step.pins.rows()) - set(base.pins.rows()) or step.by_hand - base.by_hand):
        saved = round(day.savings(after))
        if saved < 0:
            return f"It costs {money(-saved, currency)} more than the booked day."
        return f"It saves {money(saved, currency)}."
    text = f"Your request costs {money(lost, currency) if lost else 'no money'}"
    effects = []
    if rooms := len(after.rooms) - len(before.rooms):
        effects.append(count(abs(rooms), "more room" if rooms > 0 else "fewer room"))
    was, now = before.expected, after.expected
    if was and now and (delay := round(now.delay_minutes - was.delay_minutes)):
        effects.append(f"{duration(delay)} {'more' if delay > 0 else 'less'} expected delay")
    if retimed := after.asks.retimed - before.asks.retimed:
        effects.append(f"{count(abs(retimed), 'more case' if retimed > 0 else 'fewer case')} to retime")
    if calls := after.asks.calls - before.asks.calls:
        effects.append(f"{count(abs(calls), 'more surgeon' if calls > 0 else 'fewer surgeon')} to call")
    return f"{text}, with {listed(effects)}." if effects else f"{text}."
