"""Today's best slots for an urgent case. Unlike a slot on a coming day, one may delay other cases."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from pipelines.forecasting.length_model import PRIOR_LOG_SD
from pipelines.live.facts import LiveDay
from pipelines.live.moves import next_mark
from pipelines.live.outlook import Outlook
from pipelines.live.verifying import UNNOTICED_MINUTES, faults_of_urgent_case
from solver_core import Case, Day
from solver_core.interface import Placement, stretches

MOST_SLOTS = 3
# Waiting for a later slot must spare at least so many minutes of harm.
WORTH_WAITING = 15
# A minute of another patient's delay counts as this share of a minute of overtime.
DELAY_WEIGHT = 0.5


class UrgentSlot(NamedTuple):
    room: str
    start: int
    end: int
    added_overtime: float
    delays: dict[str, int]
    """The likely minutes by which each other case starts later."""

    @property
    def harm(self) -> float:
        return self.added_overtime + DELAY_WEIGHT * sum(self.delays.values())


def urgent_slots(live: LiveDay, wanted: Day, notice: int) -> list[UrgentSlot]:
    """The soonest, then those that are worth waiting for, and then other rooms that do as well.

    `wanted` has the case and the rules that bear on it. If it is booked already, it leaves its place.
    """
    case = replace(wanted.cases[0], start=None, room=None, log_sd=wanted.cases[0].log_sd or PRIOR_LOG_SD)
    others = tuple(other for other in live.rules.cases if other.id != case.id)
    rules = replace(live.rules, cases=others, equipment=wanted.equipment, anaesthetists=wanted.anaesthetists)
    now = Outlook(replace(live, rules=rules))
    found = [slot for moves in _places(now, case, notice) if (slot := _priced(now, case, moves))]
    found.sort(key=lambda slot: (slot.start, round(slot.harm), not case.is_usual(slot.room)))
    best = found[:1]
    for slot in found:
        if slot.harm <= best[-1].harm - WORTH_WAITING:
            best.append(slot)
    best = best if len(best) <= MOST_SLOTS else [*best[: MOST_SLOTS - 1], best[-1]]
    for slot in found:
        is_as_good = all(
            slot.harm < other.harm + WORTH_WAITING for other in best if other.start <= slot.start
        )
        if len(best) < MOST_SLOTS and is_as_good and all(slot.room != other.room for other in best):
            best.append(slot)
    return sorted(best, key=found.index)


def _places(now: Outlook, case: Case, notice: int) -> Iterator[Placement]:
    """Next in each room, and after each room's last case. It may go ahead of its surgeon's other cases."""
    live = now.live
    busy = (now.likely(c.id)[1] for c in now.in_order if c.surgeon == case.surgeon and c.id in live.actuals)
    soonest = max([live.now + notice, *busy])
    closed = {*live.requests.closed_rooms, *live.doubtful_rooms}
    for room, cases in now.in_room.items():
        if room in closed or (case.rooms is not None and room not in case.rooms):
            continue
        waiting, hours = now.waiting(room), stretches(live.paid.get(room, ()))
        opens = min((since for since, until in hours if until > soonest), default=soonest)
        for behind in (waiting, None):
            start = next_mark(
                now, max(soonest, opens, now.ready_after(cases[: len(cases) - len(behind or ())]))
            )
            passed = [c for c in now.in_order if c.id not in live.actuals and (c.start or 0) <= start]
            passed = [c for c in passed if behind is not None and (c in behind or c.surgeon == case.surgeon)]
            yield {case.id: (room, start)} | {
                other.id: (other.room or "", start + at) for at, other in enumerate(passed, start=1)
            }


def _priced(now: Outlook, case: Case, moves: Placement) -> UrgentSlot | None:
    after = Outlook(now.live, moves, case)
    if faults_of_urgent_case(now, after, case.id):
        return None
    waiting = (other.id for other in now.in_order if other.id not in now.live.actuals)
    delays = {id_: after.likely(id_)[0] - now.likely(id_)[0] for id_ in waiting}
    delays = {id_: minutes for id_, minutes in delays.items() if minutes > UNNOTICED_MINUTES}
    overtime = max(0, after.total_overtime - now.total_overtime)
    return UrgentSlot(moves[case.id][0], *after.likely(case.id), overtime, delays)
