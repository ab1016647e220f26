"""Chooses changes on the earlier weeks, and keeps those that hold on the later ones."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import sqrt
from statistics import fmean, stdev
from typing import NamedTuple

from pipelines.analysis.next_rota.candidates import DROP, LENGTHEN, SHARE, SHORTEN, Change, candidates
from pipelines.analysis.next_rota.history import History
from pipelines.analysis.next_rota.replay import Outcome, PastDay
from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.analysis.t_tests import margin_per_sd
from solver_core.interface import Rates

WEEKS_A_YEAR = 52
_LEAST_DAYS = 3
_LATEST_DAYS = 4
# Less than this, in staffed minutes on a day of the change, is not worth a committee's time.
_LEAST_SAVING_MINUTES = 10
# Within this share of the savings, the change that asks less of people is preferred.
_NEARLY = 0.9


class Replayed(NamedTuple):
    day: PastDay
    before: Outcome
    after: Outcome

    @property
    def added_minutes(self) -> float:
        return self.after.overtime_minutes - self.before.overtime_minutes


@dataclass(frozen=True)
class Trial:
    """One rota against another, on the days of so many weeks on which they differ."""

    days: list[Replayed]
    weeks: int
    rates: Rates

    @classmethod
    def of(cls, old: Rota, new: Rota, days: Iterable[PastDay], weeks: int, rates: Rates) -> "Trial":
        changed = (day for day in days if day.sessions(old) != day.sessions(new))
        return cls([Replayed(day, day.under(old), day.under(new)) for day in changed], weeks, rates)

    def yearly(self, amounts: Iterable[float]) -> float:
        return sum(amounts) * WEEKS_A_YEAR / self.weeks

    @property
    def savings(self) -> list[float]:
        return [before.cost(self.rates) - after.cost(self.rates) for _, before, after in self.days]

    @property
    def yearly_savings(self) -> float:
        return self.yearly(self.savings)

    @property
    def freed_minutes(self) -> float:
        return self.yearly(before.staffed_minutes - after.staffed_minutes for _, before, after in self.days)

    @property
    def margin(self) -> float:
        """Half the width of the yearly savings' 95% interval, as the sum of the weekdays' own."""
        weekdays: dict[int, list[float]] = {}
        for replayed, amount in zip(self.days, self.savings, strict=True):
            weekdays.setdefault(replayed.day.date.weekday(), []).append(amount)
        return self.yearly(
            len(own) * stdev(own) * margin_per_sd(len(own)) for own in weekdays.values() if own[1:]
        )

    @property
    def overruns(self) -> list[Replayed]:
        return [day for day in self.days if day.added_minutes > 0]

    def holds(self, overrun_share: float) -> bool:
        least = _LEAST_SAVING_MINUTES * self.rates.staffed_minute * len(self.days)
        is_rare = len(self.overruns) <= overrun_share * len(self.days)
        return len(self.days) >= _LEAST_DAYS and is_rare and sum(self.savings) >= least


def proposed_changes(
    history: History, overrun_share: float, booked_up: Collection[tuple[str, int]]
) -> tuple[list[tuple[Change, Trial]], list[Change]]:
    """The changes, the most valuable first, and those that are held back because their rooms are filling.

    Each holds alone. Its trial includes those chosen before it, so they add up. `booked_up` has the rooms and
    ISO weekdays whose coming weeks are much fuller than their past ones.
    """
    found = [
        own for day in history.working_days for own in _for_weekday(history, day, overrun_share, booked_up)
    ]
    changes = [(change, trial) for change, trial in found if trial]
    return sorted(changes, key=lambda own: -round(own[1].yearly_savings)), [
        c for c, trial in found if not trial
    ]


def _for_weekday(
    history: History, weekday: int, overrun_share: float, booked_up: Collection[tuple[str, int]]
) -> Iterator[tuple[Change, Trial | None]]:
    """A change that is held back has no trial."""
    earlier, later = (
        [day for week in weeks for day in week if day.date.weekday() == weekday]
        for weeks in (history.earlier, history.later)
    )
    if not earlier:
        return

    def trial(change: Change, rota: Rota, days: Sequence[PastDay]) -> Trial:
        weeks = len(history.earlier if days is earlier else history.later)
        days = [day for day in days if day.superseded.isdisjoint(change.rooms)]
        return Trial.of(rota, rota.changed(change.old, change.new), days, weeks, history.rates)

    def holds_later(own: Trial) -> bool:
        lately = sum(day.added_minutes > 0 for day in own.days[-_LATEST_DAYS:])
        is_sure = own.holds(overrun_share) and own.yearly_savings > own.margin
        return is_sure and lately <= max(1, overrun_share * _LATEST_DAYS)

    tried = candidates(history.rota, earlier, history.protected, history.rates, overrun_share)
    first = {change: trial(change, history.rota, earlier) for change in tried}
    first = {change: own for change, own in first.items() if own.holds(overrun_share)}
    rota, taken = history.rota, set[str]()
    for change in _ranked(first):
        if not taken.isdisjoint(change.rooms):
            continue
        alone, beside = trial(change, history.rota, later), trial(change, rota, later)
        if len(alone.days) < _LEAST_DAYS:
            continue
        is_booked_up = any((room, change.weekday) in booked_up for room in change.rooms)
        if change.kind != LENGTHEN and (is_booked_up or _is_filling(change, first[change], alone)):
            yield change, None
        elif holds_later(alone) and holds_later(beside) and trial(change, rota, earlier).holds(overrun_share):
            rota = rota.changed(change.old, change.new)
            taken.update(change.rooms)
            yield change, beside


def _ranked(trials: dict[Change, Trial]) -> list[Change]:
    """A shared room must be worth about as much as shortening both, and is preferred to scattering a list."""
    shortened: dict[str, float] = {}
    for change, own in trials.items():
        if change.kind == SHORTEN:
            shortened[change.rooms[0]] = max(own.yearly_savings, shortened.get(change.rooms[0], 0))

    def worth(change: Change) -> float:
        own = trials[change]
        if change.kind == SHARE and own.yearly_savings < _NEARLY * sum(
            shortened.get(r, 0) for r in change.rooms
        ):
            return 0
        is_scattered = change.kind == DROP and 2 * sum(bool(_moved(day)) for day in own.days) > len(own.days)
        return own.yearly_savings * (_NEARLY**2 if is_scattered else 1)

    return sorted(trials, key=lambda change: -round(worth(change)))


def _moved(day: Replayed) -> set[str]:
    return day.after.rehoused.keys() - day.before.rehoused.keys()


def _is_filling(change: Change, earlier: Trial, later: Trial) -> bool:
    """Whether the rooms have had much more work of late, which an average over months would hide."""

    def use(own: Trial) -> list[float]:
        hours = {(row.room, row.start_minute, row.end_minute) for row in change.old}
        minutes = sum(end - start for _, start, end in hours)
        return [sum(replayed.day.work_in(*one) for one in hours) / minutes for replayed in own.days]

    then, since = use(earlier), use(later)
    noise = stdev(then)
    return min(since[-2:]) - fmean(then) > max(0.1, 2 * noise) or any(
        fmean(own) - fmean(then) > max(least, 2 * noise * sqrt(1 / len(own) + 1 / len(then)))
        for own, least in ((since, 0.1), (since[-_LATEST_DAYS:], 0.15))
    )
