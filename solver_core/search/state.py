"""The search's state, as record arrays that compiled code changes in place.

Cases in one room never overlap, unless their bookings are tolerated. Everything else may be violated, by so
many minutes, at a penalty.
"""

from typing import Any, NamedTuple

import numpy as np

from solver_core.kernels import Floats, Ints, Records, Rng, inlined

NO_ROOM = -1


def record(whole: str, real: str = "") -> np.dtype:
    return np.dtype([(n, np.int64) for n in whole.split()] + [(n, np.float64) for n in real.split()])


CASE = record(
    "room start minutes size surgeon busy target has_target home load packed saved_room saved_start "
    "best_room best_start turnover overlap uncapped earliest latest position first_use stop_use "
    "rank place saved_place link real_turnover is_booked booked_start booked_room clashes opens closes "
    "held floor floats firm comfortable own_room"
)
"""`size` is the time until its room is free again, and `load` the part of that which must fit the shift.

Moves are measured from the `target` start and the `home` room. `packed` is its start if its room had no
gaps, and the `saved_` fields say where it was before the move on trial. `rank` is its place among the day's
cases, which settles equal starts, and `place` is its place in its room. `link` ties it to its surgeon's next
case. The fields from `booked_room` to `held` are explained in `rules/tolerance.py`, and those from there to
`comfortable` in `wishes.py`. On a day with sessions, `own_room` is its booked room if it has a booked start.
"""
SURGEON = record(
    "first stop booked_spread violation is_split trial trial_side edge new_violation "
    "max_spread half_day ordered one_room opens role member joins team",
    "cost new_cost penalty",
)
"""Its cases are `first` up to `stop`, in booked order. `trial` is the last move that touched it.

The fields from `role` on serve `rules/proposal.py`. The first so many records' `member` list the members.
Following `joins` leads to the first surgeon of a proposal, whose `team` is its size.
"""
ROOM = record(
    "number shift count load violation overtime edge least_shift exclusive fits_short "
    "used first_session stop_session first_way stop_way mover",
    "cost penalty",
)
"""`shift` is the longest that it may work; 0 closes it. An overlong list's own room is `exclusive`.

On a day with sessions, `shift` is the span of its sessions and bookings, and `used` has a
bit for each session in which one starts.
"""
RUN = record(
    "short long max_overtime max_turnover grid rooms_differ holds_starts wishes tolerates lateness "
    "has_sessions opens whole_lists work spent trial next_sweep was_valid violation least_violation "
    "overtime overtime_budget most_surgeons members excess new_excess",
    "staffed overtime_weight delay retimed room_changes moved added_spread changed room_visits "
    "calls broken_links far_minutes unusual_rooms late_rooms "
    "hot cold least_penalty temperature overtime_penalty excess_penalty cost best goal",
)
"""The day's constants, the weight of each term, and how far the run has come."""


class State(NamedTuple):
    cases: Records
    surgeons: Records
    rooms: Records
    drafts: Records
    """The one or two rooms that the move on trial changes, as it would leave them."""
    lines: Ints
    """Each room's cases in order. The last two rows are the drafts'."""
    run: Any
    rng: Rng
    windows: Floats
    """Scratch: for one case, rows of a first start, a last start and the cost of a minute outside them."""
    hinges: Floats
    scratch: Ints
    sessions: Records
    """Empty on a day of shifts, as are the ways to staff the sessions, and the gaps in those."""
    ways: Records
    gaps: Records


class Rules(NamedTuple):
    """None on a day with no rule, for which the compiler then leaves the rules' code out."""

    admits: Any
    """Whether each case may use each room."""
    unusual: Any
    """Whether each room is unusual for each case."""
    resources: Records
    uses: Records
    usage: Any
    """The units of each resource in use at each minute."""


class Scenarios(NamedTuple):
    """None unless lengths are uncertain."""

    lengths: Any
    moments: Floats
    ends: Any
    replays: Records
    links: Records
    queue: Ints


@inlined
def line_of(state: State, side: int) -> Ints:
    """The cases of one of the drafts."""
    return state.lines[side - 2, : state.drafts[side].count]
