import random

import numpy as np
import pytest

from solver_core.replay import replay

COLUMNS = ("day", "room", "surgeon", "ready", "minutes", "turnover")


def replayed(*cases):
    table = np.array(cases, dtype=int).reshape(-1, len(COLUMNS))
    result = replay(**dict(zip(COLUMNS, table.T, strict=True)))
    return list(zip(result.start.tolist(), result.delay_type.tolist(), strict=True))


def test_no_cases():
    assert replayed() == []


def test_a_case_may_be_ready_before_the_day_starts():
    assert replayed((0, 0, 0, -45, 60, 0)) == [(-45, 0)]


def test_the_room_waits_for_turnover_but_the_surgeon_does_not():
    first, same_surgeon, same_room = (0, 0, 0, 0, 60, 20), (0, 1, 0, 50, 30, 20), (0, 0, 1, 50, 30, 20)
    assert replayed(first, same_surgeon, same_room) == [(0, 0), (60, 2), (80, 1)]


def test_the_room_is_named_when_room_and_surgeon_come_free_together():
    assert replayed((0, 0, 0, 0, 60, 0), (0, 1, 1, 0, 60, 0), (0, 0, 1, 30, 10, 0))[2] == (60, 1)


def test_a_surgeon_who_comes_back_is_held_up_by_the_other_room():
    assert replayed((0, 0, 0, 0, 60, 0), (0, 1, 0, 0, 60, 0), (0, 0, 0, 30, 10, 0))[2] == (120, 2)


def by_looking_back(cases):
    """Each case checked against every earlier one of its day."""
    done = []
    for day, room, surgeon, ready, minutes, turnover in cases:
        holds = [(ready, 3, 0)]
        for other_day, other_room, other_surgeon, end, other_turnover, *_ in done:
            if other_day == day and other_room == room:
                holds.append((end + other_turnover, 2, 3 if other_surgeon == surgeon else 1))
            elif other_day == day and other_surgeon == surgeon:
                holds.append((end, 1, 2))
        start, _, kind = max(holds)
        done.append((day, room, surgeon, start + minutes, turnover, start, kind))
    return [(start, kind) for *_, start, kind in done]


@pytest.mark.parametrize("seed", range(20))
def test_many_days_at_once_agree_with_a_plain_search(seed):
    draw = random.Random(seed).randrange
    cases = [
        (day, draw(3), draw(4), ready + 10 * draw(3), 10 * draw(1, 9), 10 * draw(3))
        for day in range(12)
        for ready in sorted(10 * draw(-3, 30) for _ in range(draw(14)))
    ]
    assert replayed(*cases) == by_looking_back(cases)


def minute_by_minute(room, surgeon, ready, minutes, turnover, overlap, recovery, beds):
    """One day by the clock: each case's start, and the minutes that its patient holds the room."""
    cases, start, left = range(len(room)), {}, {}
    for now in range(5000):
        ended = sorted((start[c] + minutes[c], c) for c in start if start[c] + minutes[c] <= now)
        recovering = [c for end, c in ended if now < end + recovery[c]]
        for _, case in ended:
            if case not in left and (case not in recovering or sum(c in left for c in recovering) < beds):
                left[case] = now
        for case in (case for case in cases if case not in start and ready[case] <= now):
            before = range(case)
            if all(
                left.get(c, now + 1) + turnover[c] <= now for c in before if room[c] == room[case]
            ) and all(
                start.get(c, now + 1) + max(0, minutes[c] - overlap[c]) <= now
                for c in before
                if surgeon[c] == surgeon[case]
            ):
                start[case] = now
        if len(left) == len(room):
            return [start[c] for c in cases], [left[c] - start[c] - minutes[c] for c in cases]
    raise AssertionError("the day never ended")


def test_beds_and_overlap_agree_with_running_the_clock():
    draw = np.random.default_rng(5).integers
    sizes, beds = draw(1, 10, 80), draw(0, 4, 80)
    day = np.repeat(np.arange(80), sizes)
    limits = {
        "room": 4,
        "surgeon": 5,
        "ready": 30,
        "minutes": 20,
        "turnover": 4,
        "overlap": 8,
        "recovery": 25,
    }
    cases = {name: draw(name == "minutes", limit, len(day)) for name, limit in limits.items()}
    result = replay(day=day, beds=beds[day], **cases)
    assert result.held.any()
    for number in range(80):
        own = day == number
        expected = minute_by_minute(*(column[own].tolist() for column in cases.values()), beds[number])
        assert (result.start[own].tolist(), result.held[own].tolist()) == expected
