"""Groups rooms that no rule tells apart, so that a model can count them in place of naming them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from solver_core.model.instance import Instance
from solver_core.model.jobs import Job
from solver_core.model.naming import fresh_names, known_rooms


@dataclass(frozen=True, slots=True)
class Pool:
    """Interchangeable rooms. Pools of one `family` are interchangeable too, but are modelled one by one."""

    names: tuple[str, ...]
    family: int

    def admits(self, job: Job) -> bool:
        return job.rooms is None or self.names[0] in job.rooms


def room_families(instance: Instance, most_rooms: int, apart: Collection[str] = ()) -> list[list[str]]:
    """The rooms, grouped by the jobs that they admit, at most `most_rooms` to a group.

    Each room in `apart` is a group by itself, as is each room with a tolerated booking.
    """
    apart = [*apart, *instance.tolerated]
    names = known_rooms(instance.day)
    if instance.has_sessions:
        return [[name] for name in names]
    if instance.day.has_spare_rooms:
        names = list(dict.fromkeys([*names, *apart]))
        names += fresh_names(names, most_rooms)
    limits = list({frozenset(job.rooms): None for job in instance.jobs if job.rooms is not None})
    families: dict[object, list[str]] = {}
    for name in names:
        families.setdefault(name if name in apart else tuple(name in only for only in limits), []).append(
            name
        )
    return [family[:most_rooms] for family in families.values()]


def needs_explicit_rooms(instance: Instance) -> bool:
    """Counting rooms cannot keep a list together, nor tell which case is first or last in a room."""
    together = any(own.one_room and not own.alone and len(own.jobs) > 1 for own in instance.lists)
    ends_matter = instance.has_uncapped_rooms or any(case.position for case in instance.cases)
    return together or ends_matter or len({job.turnover for job in instance.shared}) > 1


def make_pools(instance: Instance, most_rooms: int, apart: Collection[str] = ()) -> list[Pool]:
    families = enumerate(room_families(instance, most_rooms, apart))
    if needs_explicit_rooms(instance):
        return [Pool((name,), family) for family, names in families for name in names]
    return [Pool(tuple(names), family) for family, names in families]


def model_size(instance: Instance, pools: Sequence[Pool]) -> int:
    """How many pairs of a job and a pool a model would have."""
    return sum(pool.admits(job) for job in instance.jobs for pool in pools)


def share_out(jobs: Sequence[tuple[Job, int]], closes: dict[str, int]) -> dict[str, tuple[str, int]]:
    """Gives each job, with its start, one of a pool's rooms, which close at the given minutes.

    Going backwards through the day, any free room will do as long as enough are open at each minute.
    """
    following: dict[str, tuple[Job, int]] = {}
    placement = {}
    for job, start in sorted(jobs, key=lambda pair: -pair[1] - pair[0].case.minutes):
        end = start + job.case.minutes
        choices = []
        for name, close in closes.items():
            if name not in following:
                choices += [(1, close, name)] if end <= close else []
            elif end + job.turnover <= following[name][1]:
                after, begins = following[name]
                alike = 2 * (after.case.room == job.case.room) + (after.case.surgeon == job.case.surgeon)
                choices.append((-alike if alike else 2, begins, name))
        name = min(choices)[2]
        following[name] = (job, start)
        placement[job.case.id] = (name, start)
    return placement
