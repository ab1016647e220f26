"""The fluid-filling lower bound of Section 5.3, and our extension of it to two shifts."""

from solver_core.engines.paper.chains import is_a_type, is_b_type, minutes, split
from solver_core.model.day import Case, Day


def fewest_rooms(day: Day) -> dict[int, int]:
    """For each allowed number of long rooms, the fewest short rooms that the bound cannot exclude.

    A day with one shift has only short rooms. Numbers of long rooms that no plan can have are left out.
    """
    short, long, turnover = min(day.shifts), max(day.shifts), day.turnover
    chains = list(day.lists().values())
    # Every case is followed by a turnover, and a room's last one may fall after its shift.
    work = minutes(day.cases) + turnover * len(day.cases)
    fewest = {}
    if all(minutes(chain) <= short for chain in chains):
        fewest[0] = max(sum(is_a_type(chain, short) for chain in chains), _ceil(work, short + turnover))
    if short == long:
        return fewest
    a_types = sum(is_a_type(chain, long) for chain in chains)
    fewest_long = max(
        1,
        a_types if 2 * short <= long else 0,
        sum(is_b_type(chain, short, long) for chain in chains),
        _rooms_for_late_work(chains, short, long),
    )
    most_long = len(day.cases) if day.max_long_rooms is None else min(day.max_long_rooms, len(day.cases))
    for long_rooms in range(fewest_long, most_long + 1):
        left_over = work - long_rooms * (long + turnover)
        fewest[long_rooms] = max(0, a_types - long_rooms, _ceil(left_over, short + turnover))
    return fewest


def lower_bound(day: Day) -> float:
    """Staffed minutes; infinite where `max_long_rooms` is too small for any plan."""
    short, long = min(day.shifts), max(day.shifts)
    costs = (long_rooms * long + rooms * short for long_rooms, rooms in fewest_rooms(day).items())
    return min(costs, default=float("inf"))


def _rooms_for_late_work(chains: list[list[Case]], short: int, long: int) -> int:
    """The fewest long rooms that can hold what must be done after the short shift ends.

    Only whole cases are done by then, except that each long room may have one under way.
    """
    parts = [split(chain, short) for chain in chains if minutes(chain) > short]
    late_work = sum(minutes(late) for _, late in parts)
    rooms = 0
    for early in sorted(minutes(early) for early, _ in parts):
        if late_work <= rooms * (long - short):
            break
        rooms += 1
        late_work -= short - early
    return rooms


def _ceil(dividend: int, divisor: int) -> int:
    return -(-dividend // divisor)
