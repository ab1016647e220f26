"""Every valid plan of a tiny day, by enumeration, written from the documented rules alone.

Every time in the day must be a multiple of GRID. All constraints and costs then bend only on that grid,
so some best plan starts every case on it.
"""

import functools
import itertools
import math

GRID = 60


def valid_plans(day, ratio=1.5, names=None):
    """Yields (cost, {id: (room, start)}) for each placement that some choice of shifts makes valid.

    Rooms that no case tells apart are tried in one order only, except those in `names`.
    """
    overlong = {s for s, own in day.lists().items() if sum(c.minutes for c in own) > max(day.shifts)}
    choices = [_starts(day, case, case.surgeon in overlong) for case in day.cases]
    assignments = list(_assignments(day, overlong, names or ()))
    for picked in itertools.product(*choices):
        start = {case.id: minute for case, minute in zip(day.cases, picked, strict=True)}
        if not (_lists_obey(day, start) and _resources_suffice(day, start)):
            continue
        clashes = [
            (i, j)
            for (i, a), (j, b) in itertools.combinations(enumerate(day.cases), 2)
            if start[a.id] < start[b.id] + b.minutes + _turnover(day, b)
            and start[b.id] < start[a.id] + a.minutes + _turnover(day, a)
        ]
        agree = functools.cache(functools.partial(_surgeons_agree, day, start, overlong))
        for rooms, at_home, alone in assignments:
            standing = frozenset(c.id for c in at_home if start[c.id] == c.start)
            if not all(
                rooms[i] != rooms[j] or {day.cases[i].id, day.cases[j].id} <= standing for i, j in clashes
            ):
                continue
            if agree(standing, alone) and _in_position(day, start, rooms):
                cost = _cheapest_shifts(day, start, rooms, standing, overlong, ratio)
                if cost < math.inf:
                    yield cost, {c.id: (room, start[c.id]) for c, room in zip(day.cases, rooms, strict=True)}


def best(day, ratio=1.5, weight=4):
    """The least (cost, disruption), or None if no plan exists."""
    plans = list(valid_plans(day, ratio))
    least = min((cost for cost, _ in plans), default=None)
    scores = ((cost, disruption(day, placement, weight)) for cost, placement in plans if cost == least)
    return min(scores, default=None)


def disruption(day, placement, weight=4):
    start = {id_: minute for id_, (_, minute) in placement.items()}
    booked = {case.id: case.start for case in day.cases}
    added = sum(max(0, _spread(own, start) - _spread(own, booked)) for own in day.lists().values())
    return sum(abs(start[id_] - booked[id_]) for id_ in start) + weight * added


def _turnover(day, case):
    return day.turnover if case.turnover is None else case.turnover


def _spread(own, start):
    return max(start[c.id] + c.minutes for c in own) - min(start[c.id] for c in own)


def _starts(day, case, overlong):
    if overlong and day.keep_overlong:
        return [case.start] if case.pinned_start in (None, case.start) else []
    close = max(day.shifts) + (day.max_overtime or 0)
    if overlong:
        close = sum(c.minutes + _turnover(day, c) for c in day.lists()[case.surgeon])
    cap = 0 if case.locked else day.max_move if case.max_move is None else case.max_move
    starts = {*range(0, close - case.minutes + 1, GRID), *[case.start] * day.tolerate_booked}
    if day.not_before is not None and not case.locked:
        starts = {m for m in starts if m >= day.not_before or (overlong and m == case.start)}
    is_major = case.minutes >= (day.major_case_minutes or math.inf)
    last_end = -math.inf if is_major else day.latest_postponed_end or math.inf
    starts = {m for m in starts if m + case.minutes <= last_end or m <= case.start}
    return [
        m for m in starts if case.pinned_start in (None, m) and (cap is None or abs(m - case.start) <= cap)
    ]


def _assignments(day, overlong, names):
    """Yields the rooms, the cases that stand if they start as booked, and the lists with a room alone."""
    kept = {c.id for c in day.cases if day.keep_overlong and c.surgeon in overlong}
    special = {*names, *(name for c in day.cases for name in c.rooms or ())}
    special |= {c.room for c in day.cases if c.locked or c.id in kept or day.tolerate_booked}
    spare = [f"spare {number}" for number in range(len(day.cases))]
    if day.rooms is not None:
        special &= set(day.rooms)
        spare = [name for name in day.rooms if name not in special]
    for rooms in itertools.product([*sorted(special), *spare], repeat=len(day.cases)):
        spares_used = list(dict.fromkeys(name for name in rooms if name not in special))
        pairs = list(zip(day.cases, rooms, strict=True))
        if (
            spares_used == spare[: len(spares_used)]
            and all(case.rooms is None or room in case.rooms for case, room in pairs)
            and all(room == case.room for case, room in pairs if case.locked or case.id in kept)
            and all(_may_be_so(day, *a, *b) for a, b in itertools.permutations(pairs, 2))
        ):
            at_home = [c for c, room in pairs if room == c.room and (day.tolerate_booked or c.id in kept)]
            alone = frozenset(
                case.surgeon
                for case, room in pairs
                if all((room == other_room) == (case.surgeon == other.surgeon) for other, other_room in pairs)
            )
            if day.tolerate_booked or day.keep_overlong or overlong <= alone:
                yield rooms, at_home, alone & overlong


def _may_be_so(day, case, room, other, other_room):
    if not day.one_room_per_surgeon or case.surgeon != other.surgeon or room == other_room:
        return True
    own = day.lists()[case.surgeon]
    whole = sum(c.minutes + _turnover(day, c) for c in own)
    return any(whole - _turnover(day, last) > max(day.shifts) for last in own)


def _surgeons_agree(day, start, overlong, standing, alone):
    for surgeon, own in day.lists().items():
        order = sorted(own, key=lambda case: start[case.id])
        if surgeon not in overlong:
            for a, b in itertools.combinations(order, 2):
                if (
                    start[b.id] < start[a.id] + a.minutes - day.overlap_of(surgeon)
                    and not {a.id, b.id} <= standing
                ):
                    return False
        elif not all(case.id in standing for case in own):
            gaps = [start[b.id] - start[a.id] - a.minutes for a, b in itertools.pairwise(order)]
            turnovers = [_turnover(day, case) for case in order]
            ordered = day.keep_order or (surgeon in day.surgeons and day.surgeons[surgeon].keep_order)
            spared = max([_turnover(day, case) for case in order if case.position != "first"], default=0)
            could_spare_more = not ordered and order[-1].position != "last" and turnovers[-1] < spared
            if any(start[case.id] < (day.not_before or 0) and not case.locked for case in own):
                return False
            if surgeon not in alone or start[order[0].id] != 0 or gaps != turnovers[:-1] or could_spare_more:
                return False
    return True


def _lists_obey(day, start):
    booked = {case.id: case.start for case in day.cases}
    for surgeon, own in day.lists().items():
        order = sorted(own, key=lambda case: start[case.id])
        first, spread = start[order[0].id], _spread(own, start)
        rules = day.surgeons.get(surgeon)
        ordered = day.keep_order or (rules and rules.keep_order)
        caps = [cap for cap in (day.max_added_spread, rules and rules.max_added_spread) if cap is not None]
        broken = [
            ordered and order != sorted(own, key=lambda case: case.start),
            any(spread - _spread(own, booked) > cap for cap in caps),
        ]
        if rules:
            short_list = sum(case.minutes for case in own) <= 240
            broken += [
                rules.earliest is not None and first < rules.earliest,
                rules.latest is not None and first + spread > rules.latest,
                rules.max_spread is not None and spread > rules.max_spread,
                rules.half_day and short_list and (first < 240 < first + spread or first + spread > 480),
            ]
        if any(broken):
            return False
    return True


def _resources_suffice(day, start):
    for minute in {start[c.id] + extra for c in day.cases for extra in (0, c.minutes)}:
        busy = [c for c in day.cases if start[c.id] <= minute < start[c.id] + c.minutes]
        in_bed = [c for c in day.cases if 0 <= minute - start[c.id] - c.minutes < (c.recovery_minutes or 0)]
        covered = [c.anaesthetist for c in busy if c.anaesthetist]
        if (
            any(sum(name in c.equipment for c in busy) > copies for name, copies in day.equipment.items())
            or any(covered.count(name) > day.anaesthetists.get(name, 1) for name in covered)
            or (day.recovery_beds is not None and len(in_bed) > day.recovery_beds)
        ):
            return False
    return True


def _in_position(day, start, rooms):
    return not any(
        room == other_room and start[a.id] < start[b.id] and (a.position == "last" or b.position == "first")
        for (a, room), (b, other_room) in itertools.permutations(zip(day.cases, rooms, strict=True), 2)
    )


def _cheapest_shifts(day, start, rooms, standing, overlong, ratio):
    cap, short, long = day.max_overtime or 0, min(day.shifts), max(day.shifts)
    options = []
    for name in set(rooms):
        held = [case for case, room in zip(day.cases, rooms, strict=True) if room == name]
        end = {case.id: start[case.id] + case.minutes for case in held}
        forced = any(
            c.id not in standing or (end[c.id] > short + cap and not day.tolerate_booked)
            for c in held
            if c.surgeon in overlong
        )
        capped = [case for case in held if case.surgeon not in overlong and case.id not in standing]
        early = max(0, -min(start[case.id] for case in held))
        rate = ratio if day.max_overtime is not None or day.tolerate_booked else 0
        options.append(
            [
                (shift + rate * (early + max(0, max(end.values()) - shift)), shift > short and not forced)
                for shift in ({long} if forced else {short, long})
                if all(0 <= start[case.id] <= shift + cap - case.minutes for case in capped)
            ]
        )
    most_long = len(rooms) if day.max_long_rooms is None else day.max_long_rooms
    allowed = (picked for picked in itertools.product(*options) if sum(n for _, n in picked) <= most_long)
    return min((sum(cost for cost, _ in picked) for picked in allowed), default=math.inf)
