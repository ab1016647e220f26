"""Times the rooms that a move changes and costs the result, then commits or undoes it."""

from solver_core.kernels import NEVER, below, step
from solver_core.search import replay_queue
from solver_core.search.isotonic import NEAR_PRESENT, NEAR_TARGET, WITH_WINDOWS, time_by_regression
from solver_core.search.moves import HOLD, Move
from solver_core.search.rules import (
    eligibility,
    lists,
    position,
    proposal,
    resources,
    sessions,
    tolerance,
    windows,
)
from solver_core.search.state import Rules, Scenarios, State, line_of
from solver_core.search.surgeons import measure_list
from solver_core.search.terms import asks, disruption, least_cost, scenarios, staffing
from solver_core.search.untangling import untangle
from solver_core.search.wishes import time_by_wish

_UNTIMED = -1
"""In place of the number of surgeons touched: the move was rejected before it claimed any resource."""


@step
def evaluate(
    state: State, rules: Rules | None, draws: Scenarios | None, move: Move, threshold: float
) -> tuple[bool, float, int]:
    """Whether cost and penalties rise by at most the threshold, the change in cost, and the surgeons touched.

    Each stage can only add to the rise, so the dear stages come last.
    """
    run = state.run
    change, penalties, touched, tangled, split = _place(state, rules, move)
    count = state.drafts[0].count + (state.drafts[1].count if move.sides > 1 else 0)
    if draws is not None and rules is not None:
        run.spent += 10 + 8 * count
        penalties -= run.excess_penalty * run.excess
        threshold += scenarios.present_cost(state, draws, move.sides)
        if change + penalties + least_cost.of_drafts(state, rules, draws, move.sides) > threshold:
            return False, 0.0, _UNTIMED
    run.spent += 50 + 20 * count + count * count // 8
    if draws is None and move.timing != HOLD:
        moved = 0
        for side in range(move.sides):
            moved += time_by_regression(state, rules, side, line_of(state, side), NEAR_TARGET)
        # Minding the surgeons can only move cases further, so most trials end here.
        overflow = staffing.overflow_penalty(state, move.sides)
        if change + penalties + overflow + run.moved * moved > threshold:
            return False, 0.0, _UNTIMED
    if rules is not None and run.trial > len(state.rooms):
        penalties += resources.release(state, rules, move.sides, True)
    penalties += _time(state, rules, draws, move, tangled, split)
    if draws is not None and move.sides == 1 and move.timing != HOLD and _is_unchanged(state):
        return False, 0.0, 0
    overtime = 0
    for side in range(move.sides):
        draft, line = state.drafts[side], line_of(state, side)
        room = state.rooms[draft.number]
        if draws is not None and run.has_sessions:
            draft.violation, draft.overtime, draft.cost = sessions.measure(state, draft, line), 0, 0.0
        else:
            draft.violation, draft.overtime, draft.cost = staffing.measure(state, draft, line, draws is None)
        draft.cost += disruption.case_costs(state, line)
        if rules is not None:
            if draws is not None:
                draft.cost += asks.case_costs(state, rules, line)
            draft.violation += windows.violation(state.cases, line, run.opens if run.tolerates else -NEVER)
            draft.violation += position.violation(state.cases, line)
            draft.violation += eligibility.violation(state.cases, rules, line, draft.number)
        change, penalties = change + draft.cost, penalties + room.penalty * draft.violation
        overtime += draft.overtime - room.overtime
    if rules is not None:
        penalties += staffing.budget_penalty(run, overtime)
    for at in range(touched):
        surgeon = state.surgeons[state.scratch[1, at]]
        run.spent += 15 + (surgeon.stop - surgeon.first) * (30 + 2 * (surgeon.stop - surgeon.first))
        if change + penalties <= threshold:
            first, last, visits, surgeon.new_violation = measure_list(state.cases, surgeon)
            surgeon.new_cost = disruption.list_cost(run, surgeon, last - first, visits)
            if draws is not None:
                surgeon.new_cost += asks.list_cost(state, surgeon)
            if rules is not None:
                surgeon.new_violation += lists.violation(state.cases, surgeon, first, last, visits)
            change, penalties = change + surgeon.new_cost, penalties + surgeon.penalty * surgeon.new_violation
    if draws is not None:
        if run.most_surgeons and change + penalties <= threshold:
            penalties += proposal.penalty(state, move.sides)
        accepted, rise = scenarios.replay(state, draws, move.sides, threshold - change - penalties)
        return accepted, change + rise, touched
    return change + penalties <= threshold, change, touched


@step
def _is_unchanged(state: State) -> bool:
    line, is_same = line_of(state, 0), True
    for place in range(len(line)):
        case = state.cases[line[place]]
        is_same &= (case.start == case.saved_start) & (place == case.saved_place)
    return is_same


@step
def _place(state: State, rules: Rules | None, move: Move) -> tuple[float, float, int, bool, bool]:
    """Puts the cases in their rooms with no gaps, lists their surgeons, and takes off what all these cost.

    Also says whether a surgeon works in both rooms, and whether one was split over rooms before.
    """
    run, cost, penalties, touched, tangled, split = state.run, 0.0, 0.0, 0, False, False
    for side in range(move.sides):
        room, line = state.rooms[state.drafts[side].number], line_of(state, side)
        cost, penalties = cost - room.cost, penalties - room.penalty * room.violation
        if rules is not None and run.tolerates:
            tolerance.hold(state, state.drafts[side], line, move.timing == HOLD, move.first, move.stop)
        packed = min(0, state.cases[line[0]].earliest) if len(line) else 0
        for place in range(len(line)):
            case = state.cases[line[place]]
            case.room, case.place, case.packed = room.number, place, packed
            packed += case.size
            surgeon = state.surgeons[case.surgeon]
            if surgeon.trial != run.trial:
                surgeon.trial, surgeon.trial_side, state.scratch[1, touched] = run.trial, side, case.surgeon
                cost, penalties = cost - surgeon.cost, penalties - surgeon.penalty * surgeon.violation
                touched += 1
            split |= surgeon.is_split > 0
            tangled |= surgeon.trial_side != side
    return cost, penalties, touched, tangled, split


@step
def _time(
    state: State, rules: Rules | None, draws: Scenarios | None, move: Move, tangled: bool, split: bool
) -> float:
    """Sets the starts, claims the resources at them, and returns the rise in their penalties."""
    run, rng, penalties = state.run, state.rng, 0.0
    opening = run.trial <= len(state.rooms)
    if draws is None:
        # A surgeon in several rooms may fit only near the present starts, however far from the targets.
        if opening or (move.timing != HOLD and (split or rules is not None) and below(rng, 2)):
            for side in range(move.sides):
                run.spent += 10 * state.drafts[side].count
                time_by_regression(state, rules, side, line_of(state, side), NEAR_PRESENT)
        if tangled and move.timing != HOLD and below(rng, 4):
            untangle(state, line_of(state, 0), line_of(state, 1))
    leader = below(rng, move.sides)
    for turn in range(move.sides):
        side = turn ^ leader
        line = line_of(state, side)
        if draws is not None:
            if opening or move.timing != HOLD:
                time_by_wish(state, rules, draws, side, line, move)
        elif move.timing != HOLD:
            time_by_regression(state, rules, side, line, WITH_WINDOWS)
        if rules is not None:
            if run.tolerates:
                tolerance.separate(state, line)
            penalties += resources.change_usage(state, rules, line, False, 1)
    return penalties


@step
def undo(state: State, rules: Rules | None, draws: Scenarios | None, move: Move, touched: int) -> None:
    if rules is not None and touched != _UNTIMED:
        resources.release(state, rules, move.sides, False)
        for side in range(move.sides):
            resources.change_usage(state, rules, line_of(state, side), True, 1)
    if draws is not None:
        replay_queue.undo(state, draws, move.sides)
    for side in range(move.sides):
        for place in range(state.drafts[side].count):
            case = state.cases[state.lines[side - 2, place]]
            case.room, case.place, case.start = case.saved_room, case.saved_place, case.saved_start


@step
def commit(state: State, draws: Scenarios | None, move: Move, change: float, touched: int) -> None:
    run = state.run
    run.cost += change
    if draws is not None and run.most_surgeons:
        proposal.commit(state, move.sides)
    for at in range(touched):
        surgeon = state.surgeons[state.scratch[1, at]]
        run.violation += surgeon.new_violation - surgeon.violation
        surgeon.cost, surgeon.violation = surgeon.new_cost, surgeon.new_violation
    for side in range(move.sides):
        draft = state.drafts[side]
        room = state.rooms[draft.number]
        run.violation += draft.violation - room.violation
        run.overtime += draft.overtime - room.overtime
        room.shift, room.exclusive, room.count, room.load = (
            draft.shift,
            draft.exclusive,
            draft.count,
            draft.load,
        )
        room.cost, room.violation, room.overtime = draft.cost, draft.violation, draft.overtime
        room.fits_short, room.used = draft.fits_short, draft.used
        for place in range(draft.count):
            number = state.lines[draft.number, place] = state.lines[side - 2, place]
            case = state.cases[number]
            case.saved_room, case.saved_place, case.saved_start = case.room, place, case.start
    if draws is not None:
        replay_queue.commit(draws)
