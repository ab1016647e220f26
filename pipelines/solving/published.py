"""A day's record and its plan as the warehouse has them, for readers that must not wait for the store."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cached_property

from duckdb import DuckDBPyConnection

from pipelines.days.loading import load_day
from pipelines.days.record import DayRecord, Stage
from pipelines.days.requests import Places, Requests
from pipelines.pricing.judging import Judgement, judge
from pipelines.solving.solve_day import Fallback, Solution
from pipelines.solving.stored_plans import choices_of
from solver_core.interface import Conflicting

_OF_DAY = "hospital = $hospital AND surgery_date = $day"
_PLAN = f"""
    SELECT
        day_provenance.status, reason, coalesce(conflict, '[]'), fallback, is_current, recommended,
        day_provenance.acceptance,
        (SELECT choice FROM frontier WHERE {_OF_DAY} AND is_chosen),
        (SELECT list(submission ORDER BY acceptance) FROM internal.acceptances WHERE {_OF_DAY})
    FROM day_provenance
    JOIN (SELECT hospital, surgery_date, recommended FROM daily_efficiency) USING (hospital, surgery_date)
    JOIN internal.plan_notes USING (hospital, surgery_date) WHERE {_OF_DAY}"""
_MOVES = f"""
    SELECT choice, case_id, new_room, new_start
    FROM frontier LEFT JOIN frontier_moves USING (hospital, surgery_date, choice)
    WHERE {_OF_DAY} ORDER BY choice"""


@dataclass(frozen=True, eq=False)
class PublishedDay:
    day: DayRecord
    solution: Solution
    is_recommended: bool = False
    is_current: bool = True
    """False once the bookings, the rules or the clock have outdated the plan."""
    submissions: tuple[str | None, ...] = ()
    """The ids behind its acceptances, oldest first."""

    def at(self, now: datetime) -> "PublishedDay":
        """At that time on the hospital's clock. It is the same object if nothing differs."""
        if (day := self.day.at(now)) is self.day:
            return self
        later = replace(self, day=day)
        has_other_cases = (day.stage is Stage.PAST) != (self.day.stage is Stage.PAST)
        is_outdated = has_other_cases or (self.plan is not None and later.plan is None)
        return replace(later, is_current=False) if is_outdated else later

    @cached_property
    def choices(self) -> Mapping[int, Places]:
        """By their numbers, as far as they can still be carried out."""
        numbered = enumerate(self.solution.choices, start=1)
        if self.is_current and self.day.not_before is None:
            return dict(numbered)
        return {number: places for number, places in numbered if not judge(self.day, places).problems}

    @property
    def plan(self) -> Places | None:
        """The best choice, advised or not."""
        return self.choices.get(self.solution.best or 0)

    @cached_property
    def advice(self) -> Judgement:
        """The plan if it is recommended or accepted, and else the day as it stands."""
        day = self.day
        if self.plan and (self.is_recommended or day.acceptance or self.plan == day.standing):
            return judge(day, self.plan)
        return judge(day, day.standing, day.requests if day.acceptance else Requests(leaves_clashes=True))


def published_day(warehouse: DuckDBPyConnection, hospital: str, day: date) -> PublishedDay | None:
    """As it was published. None for a day that has no plan yet, or needs none."""
    key = {"hospital": hospital, "day": day}
    found = warehouse.execute(_PLAN, key).fetchall()
    if not found or (record := load_day(warehouse, hospital, day)) is None:
        return None
    [(status, reason, conflict, fallback, is_current, is_recommended, acceptance, best, submissions)] = found
    choices = tuple(choices_of(record, warehouse.execute(_MOVES, key).fetchall()).values())
    if acceptance != (record.acceptance and record.acceptance.number):
        choices, best = (), None
    solution = Solution(
        status,
        choices,
        best,
        reason,
        tuple(map(Conflicting._make, json.loads(conflict))),
        fallback=fallback and Fallback(fallback),
    )
    return PublishedDay(record, solution, is_recommended, is_current, tuple(submissions or ()))
