"""A change to the rota in a committee's words."""

from calendar import day_name
from collections import Counter
from collections.abc import Sequence

from pipelines.analysis.next_rota.candidates import DROP, SHARE, Change, worker_in
from pipelines.analysis.next_rota.rota_file import clock
from pipelines.analysis.next_rota.trials import Trial
from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.intake.validate.sessions import Session
from pipelines.wording.formatting import listed, short_date


def description(change: Change, trial: Trial, rota: Rota) -> str:
    tell = {DROP: _dropped, SHARE: _shared}.get(change.kind, _other_hours)
    return f"{day_name[change.weekday - 1]}s: {tell(change, trial, rota)}"


def who_must_agree(change: Change, trial: Trial, rota: Rota) -> list[str]:
    """The owners, or whoever mostly works there, and any whose sessions often take a dropped one's work."""
    names = [_owner(row, trial) for row in change.old]
    hosts: Counter[str | None] = Counter()
    for day, before, after in trial.days if change.kind == DROP else ():
        rooms = {room for id_, room in after.rehoused.items() if id_ not in before.rehoused}
        hosts.update({day.sessions(rota)[room][-1].owner for room in rooms})
    names += sorted(name for name, weeks in hosts.items() if name and 4 * weeks >= len(trial.days))
    return list(dict.fromkeys(filter(None, names)))


def _owner(row: Session, trial: Trial) -> str | None:
    return row.owner or worker_in([row], [replayed.day for replayed in trial.days])


def _whose(rows: Sequence[Session], trial: Trial) -> str:
    names = list(dict.fromkeys(filter(None, (_owner(row, trial) for row in rows))))
    return listed(names) if names else rows[0].room


def _dropped(change: Change, trial: Trial, rota: Rota) -> str:
    row, *_ = change.old
    left = [own for own in rota.weekly if (own.room, own.weekdays) == (row.room, row.weekdays)]
    said = f"{row.room} closes"
    if len(left) > len(change.old):
        whose = f"{row.owner}'s" if row.owner else "the"
        said = f"{whose} session in {row.room} from {clock(row.start_minute)} to {clock(row.end_minute)} goes"
    if change.new and change.new[0].cycle_weeks != row.cycle_weeks:
        said += f" every second week, such as that of {short_date(trial.days[-1].day.date)}"
    elif change.new:
        weeks = [
            str(week) if week > 0 else "the last" for week in row.weeks if week not in change.new[0].weeks
        ]
        said += f" in week{'s' * (len(weeks) > 1)} {listed(weeks)} of the month"
    if moved := sum(bool(after.rehoused.keys() - before.rehoused.keys()) for _, before, after in trial.days):
        said += f". In {moved} of {len(trial.days)} weeks, its work goes to spare time in other rooms"
    return f"{said}."


def _shared(change: Change, trial: Trial, _: Rota) -> str:
    closed, host = change.rooms
    guest, hosts = ([row for row in change.old if row.room == room] for room in change.rooms)
    first, second = _whose(hosts[:1], trial), _whose(guest, trial)
    said = f"{second}'s list follows {first}'s in {host} from {clock(change.since)}"
    end = change.new[-1].end_minute
    until = f" until {clock(end)}" * (end != hosts[-1].end_minute)
    return f"{said}{until}, and {closed} closes."


def _other_hours(change: Change, *_: object) -> str:
    old, new = (
        (min(row.start_minute for row in rows), max(row.end_minute for row in rows)) for rows in change[1:3]
    )
    parts = [
        f"{verb} at {clock(now)} in place of {clock(then)}"
        for verb, then, now in zip(("starts", "ends"), old, new, strict=True)
        if then != now
    ]
    return f"{change.rooms[0]} {', and '.join(parts)}."
