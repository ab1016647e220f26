"""A surgeon's cases with their rules boiled down to windows, sets of rooms and caps."""

from dataclasses import dataclass

from solver_core.model.cost import booked_spread
from solver_core.model.day import HALF_DAY_MINUTES, Case, Day, SurgeonRules
from solver_core.model.options import Options
from solver_core.model.sessions import allowed_starts

_NO_RULES = SurgeonRules()


@dataclass(slots=True)
class Job:
    """A case, the first and last minute at which it may start, and the rooms that it may use (None: any)."""

    case: Case
    turnover: int
    busy: int
    """The minutes from its start after which its surgeon may start another case."""
    earliest: int
    latest: int
    rooms: set[str] | None
    overlong: bool
    kept: bool
    """Part of an overlong list that stays as booked."""
    alone: bool
    """Part of an overlong list that has a room to itself."""
    tolerated: bool = False
    """Its booking needs `tolerate_booked`. Anywhere else it must be clear of others, and within the shift."""

    @property
    def size(self) -> int:
        return self.case.minutes + self.turnover


@dataclass(frozen=True, slots=True)
class SurgeonList:
    """One surgeon's jobs, in booked order, and the rules on them as a whole."""

    jobs: list[Job]
    least_spread: int
    """With as many rooms as it likes."""
    booked_spread: int | None
    max_spread: int | None
    half_day: bool
    ordered: bool
    one_room: bool
    kept: bool
    alone: bool

    @property
    def has_tolerated(self) -> bool:
        return any(job.tolerated for job in self.jobs)


def least_room_time(jobs: list[Job], ordered: bool) -> int:
    """The least time in which one room gets through the jobs, which spares the last one's turnover."""
    could_end = jobs[-1:] if ordered else [job for job in jobs if job.case.position == "last"]
    could_end = could_end or [job for job in jobs if job.case.position != "first"] or jobs
    return sum(job.size for job in jobs) - max(job.turnover for job in could_end)


def allowed_rooms(case: Case, *, kept: bool = False) -> set[str] | None:
    """The only rooms that the case may use; None for any. `kept` says that its list stays as booked."""
    eligible = None if case.rooms is None else set(case.rooms)
    if not (case.locked or kept) or case.room is None:
        return eligible
    return {case.room} if eligible is None else eligible & {case.room}


def surgeon_list(day: Day, options: Options, own: list[Case], close: int, tolerated: set[str]) -> SurgeonList:
    """`own` is in booked order, and `close` is the last minute at which any but a tolerated case may end."""
    rules, long = day.surgeons.get(own[0].surgeon, _NO_RULES), max(day.shifts)
    minutes, ordered = sum(case.minutes for case in own), day.keep_order or rules.keep_order
    overlong = minutes > long
    stays = overlong and (day.keep_overlong or (day.tolerate_booked and all(case.locked for case in own)))
    # Under `tolerate_booked`, a list that stays is no different from any other locked one.
    kept = stays and not day.tolerate_booked
    alone = overlong and not stays and not options.plans_for_risk
    jobs = [_job(day, case, overlong, stays, kept, alone) for case in own]
    close = least_room_time(jobs, ordered) if alone else close
    for job in jobs:
        job.tolerated = job.case.id in tolerated and not alone
        if day.sessions is not None:
            _narrow_to_sessions(day, job)
        elif job.tolerated and job.case.start is not None:
            _narrow(job, min(0, job.case.start), max(close - job.case.minutes, job.case.start))
        elif not kept:
            _narrow(job, 0, close - job.case.minutes)
        _narrow(job, rules.earliest, None if rules.latest is None else rules.latest - job.case.minutes)
        if not (job.case.locked or stays):
            _narrow(job, day.not_before, None)
        _narrow_postponement(day, job)
        _narrow(job, job.case.pinned_start, job.case.pinned_start)
        if options.plans_for_risk and job.case.pinned_start is None:
            _narrow_to_grid(job, options.grid)
    spread = booked_spread(own)
    added = (day.max_added_spread, rules.max_added_spread)
    caps = [rules.max_spread, *((spread or 0) + cap for cap in added if cap is not None)]
    fits_one_room = sum(job.size for job in jobs) - min(job.turnover for job in jobs) <= long
    in_turn = [job for job in jobs if not job.tolerated] or jobs[:1]
    return SurgeonList(
        jobs=jobs,
        least_spread=sum(job.busy for job in in_turn) + min(job.case.minutes - job.busy for job in in_turn),
        booked_spread=spread,
        max_spread=min((cap for cap in caps if cap is not None), default=None),
        half_day=rules.half_day and minutes <= HALF_DAY_MINUTES,
        ordered=ordered,
        one_room=alone or (day.one_room_per_surgeon and fits_one_room),
        kept=kept,
        alone=alone,
    )


def _job(day: Day, case: Case, overlong: bool, stays: bool, kept: bool, alone: bool) -> Job:
    rooms = allowed_rooms(case, kept=stays)
    if day.rooms is not None and rooms is not None:
        rooms &= set(day.rooms)
    may_move = 0 if case.locked or stays else day.max_move if case.max_move is None else case.max_move
    earliest, latest = -(1 << 40), 1 << 40
    if may_move is not None and case.start is not None:
        earliest, latest = case.start - may_move, case.start + may_move
    busy = day.busy_minutes(case)
    return Job(case, day.turnover_after(case), busy, earliest, latest, rooms, overlong, kept, alone)


def _narrow(job: Job, earliest: int | None, latest: int | None) -> None:
    if earliest is not None:
        job.earliest = max(job.earliest, earliest)
    if latest is not None:
        job.latest = min(job.latest, latest)


def _narrow_postponement(day: Day, job: Job) -> None:
    booked, minutes = job.case.start, job.case.minutes
    if day.major_case_minutes is not None and minutes >= day.major_case_minutes:
        _narrow(job, None, booked)
    if day.latest_postponed_end is not None and booked is not None:
        _narrow(job, None, max(booked, day.latest_postponed_end - minutes))


def _narrow_to_sessions(day: Day, job: Job) -> None:
    """The window may still have holes, which differ from room to room."""
    exist = day.rooms if day.rooms is not None else [*(day.sessions or ()), job.case.room]
    rooms = job.rooms if job.rooms is not None else filter(None, exist)
    ranges = [
        (first, last, room)
        for room in rooms
        for first, last in allowed_starts(day, job.case, room)
        if first <= job.latest and job.earliest <= last
    ]
    firsts, lasts, names = zip(*ranges, strict=True) if ranges else ((0,), (0,), ())
    job.rooms = set(names)
    _narrow(job, min(firsts), max(lasts))


def _narrow_to_grid(job: Job, grid: int) -> None:
    booked, first, last = job.case.start, job.earliest + -job.earliest % grid, job.latest // grid * grid
    if booked is not None and job.earliest <= booked <= job.latest:
        first, last = min(first, booked), max(last, booked)
    job.earliest, job.latest = first, last
