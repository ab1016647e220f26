"""Finds the few moves that would get a late room home sooner, and keeps the advice steady.

A nurse can make one small change at a time, so each such change is priced, and no plan is searched for.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, takewhile
from typing import NamedTuple

from pipelines.days.record import Fixed
from pipelines.live.facts import likely_minutes
from pipelines.live.outlook import Outlook
from pipelines.live.verifying import faults_of_move
from solver_core import Case
from solver_core.interface import Placement, stretches

MOST_PROPOSALS = 3
MOST_PRICED = 150
MARK_MINUTES = 5
MOST_MINUTES_MOVED = 120
MOST_MINUTES_WAITED = 15
"""No other patient is likely to wait longer for a move, and nor is a moved one beyond the new start."""
# In minutes of overtime: what a new proposal must save, and one that is shown must go on saving.
WORTH_OFFERING, WORTH_KEEPING = 20, 10
# A proposal is replaced only by one that is better by both so many minutes and such a share.
CLEARLY_BETTER_MINUTES, CLEARLY_BETTER_SHARE = 15, 0.25
# Each minute by which a moved patient is called later must save this much more.
PUT_BACK_WEIGHT = 0.5
# These only rank proposals, in the same minutes.
EACH_CASE_COSTS, UNUSUAL_ROOM_COSTS = 5, 15


class Proposal(NamedTuple):
    after: Outlook
    saved_minutes: float
    """Of overtime, on average."""

    @property
    def moves(self) -> Placement:
        return self.after.moves

    @property
    def cases(self) -> list[Case]:
        """As they stand, in order."""
        return [self.after.cases[id_] for id_ in self.moves]

    @property
    def room(self) -> str:
        return _key(self.moves)[1]

    @property
    def start(self) -> int:
        return min(start for _, start in self.moves.values())


def next_mark(now: Outlook, minute: int) -> int:
    return minute + -now.live.record.moment(minute).minute % MARK_MINUTES


def proposals(
    now: Outlook, notice: int, shown: Sequence[Placement] = (), declined: Collection[tuple[str, str]] = ()
) -> list[Proposal]:
    """Each stands alone: no two share a room or a surgeon. Those that were `shown` keep their order."""
    keys = [_key(moves) for moves in shown]
    allowed = {
        (_key(moves), *moves.values()): (hope, moves)
        for hope, moves in _candidates(now, notice)
        if not any((id_, room) in declined for id_, (room, _) in moves.items())
    }
    hopeful = sorted(allowed.values(), key=lambda own: (_key(own[1]) not in keys, -own[0]))[:MOST_PRICED]
    possible = {key for key, *_ in allowed}
    standing = [moves for moves in shown if _key(moves) in possible and _is_in_time(now, moves, notice)]
    # Pricing keeps only the figure, as each outlook holds all its draws.
    ranked = []
    for moves in (*standing, *(moves for _, moves in hopeful if moves not in standing)):
        saved, is_shown = now.total_overtime - Outlook(now.live, moves).total_overtime, _key(moves) in keys
        if saved - _put_back(now, moves) >= (WORTH_KEEPING if is_shown else WORTH_OFFERING):
            lead = max(CLEARLY_BETTER_MINUTES, CLEARLY_BETTER_SHARE * saved) * is_shown
            ranked.append(
                (saved + lead + WORTH_KEEPING * (moves in standing) - _trouble(now, moves), saved, moves)
            )
    chosen: list[Proposal] = []
    for _, saved, moves in sorted(ranked, key=lambda own: -own[0]):
        if len(chosen) < MOST_PROPOSALS and all(
            _touched(now, moves).isdisjoint(_touched(now, p.moves)) for p in chosen
        ):
            after = Outlook(now.live, moves)
            if _keeps_nobody_waiting(now, after) and not faults_of_move(now, after):
                chosen.append(Proposal(after, saved))
    return sorted(chosen, key=lambda own: [*keys, _key(own.moves)].index(_key(own.moves)))


def _key(moves: Placement) -> tuple[tuple[str, ...], str]:
    """A proposal is the same one while its cases and its room are, though its time may slip."""
    return tuple(moves), next(iter(moves.values()))[0]


def _is_in_time(now: Outlook, moves: Placement, notice: int) -> bool:
    return all(start >= now.live.now + notice for _, start in moves.values())


def _put_back(now: Outlook, moves: Placement) -> float:
    return PUT_BACK_WEIGHT * sum(max(0, start - now.likely(id_)[0]) for id_, (_, start) in moves.items())


def _trouble(now: Outlook, moves: Placement) -> float:
    is_unusual = any(not now.cases[id_].is_usual(room) for id_, (room, _) in moves.items())
    return EACH_CASE_COSTS * len(moves) + UNUSUAL_ROOM_COSTS * is_unusual + _put_back(now, moves)


def _touched(now: Outlook, moves: Placement) -> set[tuple[str, str | None]]:
    case = now.cases[next(iter(moves))]
    return {("room", case.room), ("room", _key(moves)[1]), ("surgeon", case.surgeon)}


def _keeps_nobody_waiting(before: Outlook, after: Outlook) -> bool:
    for id_ in after.cases.keys() - after.live.actuals.keys():
        due = after.moves[id_][1] if id_ in after.moves else before.likely(id_)[0]
        if after.likely(id_)[0] > due + MOST_MINUTES_WAITED:
            return False
    return True


def _candidates(now: Outlook, notice: int) -> Iterator[tuple[float, Placement]]:
    """Each move worth pricing, after a rough guess at the minutes that it could save."""
    live, day = now.live, now.live.record
    barred = {*day.urgent_rooms, *live.requests.closed_rooms, *live.doubtful_rooms}
    targets = [
        room for room in now.in_room if room in live.paid and room in day.real_rooms and room not in barred
    ]
    for room in now.in_room:
        if room in live.doubtful_rooms or (overtime := now.overtime(room)) < WORTH_KEEPING:
            continue
        for group in _groups(now, now.waiting(room)):
            length = sum(likely_minutes(case) + live.rules.real_turnover_after(case) for case in group)
            for target in dict.fromkeys([room, *targets]):
                if any(case.rooms is not None and target not in case.rooms for case in group):
                    continue
                for start, closes in _starts(now, group, target, notice):
                    end = start + length - live.rules.real_turnover_after(group[-1])
                    gained = length if target != room else now.likely(group[0].id)[0] - start
                    hope = min(overtime, gained) - max(0, end - closes) * (target != room)
                    if hope > 0 and (moves := _in_a_row(now, group, target, start)):
                        yield hope - _trouble(now, moves), moves


def _groups(now: Outlook, waiting: Sequence[Case]) -> Iterator[list[Case]]:
    """Each case that may move, and each with the rest of its surgeon's list."""
    day, requests = now.live.record, now.live.requests

    def may_move(case: Case) -> bool:
        is_kept = case.id in {*requests.cases, *requests.kept_cases} or case.surgeon in requests.kept_surgeons
        return not (case.locked or is_kept) and day.cases[case.id].fixed in (None, Fixed.REBOOKED)

    for (_, is_free), run in groupby(waiting, lambda case: (case.surgeon, may_move(case))):
        cases = list(run) if is_free else []
        yield from ([case] for case in cases)
        yield from (cases[at:] for at in range(len(cases) - 1))


def _starts(now: Outlook, group: Sequence[Case], room: str, notice: int) -> Iterator[tuple[int, int]]:
    """The first start in each of the room's gaps, with the end of the staffed time that it is in."""
    live, first = now.live, group[0]
    earlier = takewhile(lambda case: case.id != first.id, now.in_order)
    own = [c for c in earlier if c.surgeon == first.surgeon]
    surgeon_free = (now.likely(case.id)[1] - live.rules.overlap_of(first.surgeon) for case in own)
    rules = live.rules.surgeons.get(first.surgeon)
    soonest = max(live.now + notice, (first.start or 0) - MOST_MINUTES_MOVED, *surgeon_free)
    soonest = soonest if rules is None or rules.earliest is None else max(soonest, rules.earliest)
    others, hours = [case for case in now.in_room[room] if case not in group], live.paid.get(room, ())
    for at in range(sum(case.id in live.actuals for case in others), len(others) + 1):
        for opens, until in hours:
            start = next_mark(now, max(soonest, opens, now.ready_after(others[:at])))
            closes = min(end for _, end in stretches(hours) if end >= until)
            is_before_next = at == len(others) or start < (others[at].start or 0)
            is_open = start < until or room == first.room
            if is_before_next and is_open and start <= now.likely(first.id)[0] + MOST_MINUTES_MOVED:
                yield start, closes


def _in_a_row(now: Outlook, group: Sequence[Case], room: str, start: int) -> Placement:
    """Empty if the cases would stay where they are."""
    moves = {}
    for case in group:
        start = next_mark(now, max(start, (case.start or 0) - MOST_MINUTES_MOVED))
        if room == case.room and start >= (case.start or 0):
            return {}
        moves[case.id] = room, start
        start += likely_minutes(case) + now.live.rules.real_turnover_after(case) - MARK_MINUTES + 1
    return moves
