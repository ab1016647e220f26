"""A change to the rota in a committee's words."""

from calendar import day_name
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from pipelines.analysis.next_rota.candidates import DROP, SHARE, Change, worker_in
from pipelines.analysis.next_rota.history import History
from pipelines.analysis.next_rota.rota_file import clock
from pipelines.analysis.next_rota.trials import WEEKS_A_YEAR, Trial
from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.intake.validate.sessions import Session
from pipelines.wording.formatting import about, count, listed, money, natural_order, short_date

# From a session's last judged date to one of the same week of the fortnight that is still to come.
_FORTNIGHTS = timedelta(weeks=4)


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


def left_alone(held_back: Sequence[Change], made: Sequence[Change]) -> Iterator[str]:
    """The sessions that had time to spare and are filling. One that a share would have joined is left out."""
    changed = {(own.weekday, room) for own in made for room in own.rooms}
    filling = {(own.weekday, own.rooms[0]) for own in held_back if own.kind != SHARE} - changed
    for weekday, room in sorted(filling):
        yield (
            f"{room} had time to spare on {day_name[weekday - 1]}s. It is left alone, because much more work "
            "has lately been done or booked there."
        )


def cautions(
    history: History, changes: Sequence[tuple[Change, Trial]], unplanned_days: int, currency: str
) -> Iterator[str]:
    unknown = [(change.rooms[0], trial) for change, trial in changes if change.rooms[0] not in history.rooms]
    if unknown:
        amount = money(about(sum(trial.yearly_savings for _, trial in unknown)), currency)
        yield (
            f"{amount} of this comes from {listed(sorted({room for room, _ in unknown}))}, for which no "
            "extract has any case. If that work is booked in another system, take it out of the rota."
        )
    days, rates = [day for week in history.later for day in week], history.rates
    if rooms := sorted({room for day in days for room in day.superseded}, key=natural_order):
        then = sum(
            day.cost_as_staffed(history.rota, rates) - day.under(history.rota).cost(rates) for day in days
        )
        saved = about(then * WEEKS_A_YEAR / len(history.later))
        yield (
            f"The rota has lately changed in {listed(rooms)}. On the past weeks, today's costs "
            f"{money(abs(saved), currency)} a year {'more' if saved < 0 else 'less'} than the one then in "
            "force. That is not in the figure. The changed sessions are reviewed again once they have a past."
        )
    if unplanned_days:
        yield (
            f"Daily rescheduling leaves out {count(unplanned_days, 'past day')} with no plan. "
            "Run orsched run with no range of days to plan them."
        )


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
        said += f" every second week, such as that of {short_date(trial.days[-1].day.date + _FORTNIGHTS)}"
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
