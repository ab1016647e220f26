"""The `rules` table of a hospital: what a plan must obey beyond the base model."""

import datetime as dt
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from pipelines.settings.base import ClockTime, Count, Table, Weekday, weekday_of


class Window(Table):
    """When a surgeon can operate: always, on some weekdays, or on one date."""

    earliest: ClockTime | None = None
    latest: ClockTime | None = None
    weekdays: tuple[Weekday, ...] = ()
    date: dt.date | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.earliest and self.latest and self.earliest >= self.latest:
            raise ValueError("earliest must be before latest")
        if self.weekdays and self.date:
            raise ValueError("give weekdays or a date, not both")
        return self


class Leave(Table):
    """Days on which a surgeon is offered no slot. The first and the last are among them."""

    first: dt.date
    last: dt.date

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.first > self.last:
            raise ValueError("first must not be after last")
        return self


class SurgeonSettings(Table):
    available: tuple[Window, ...] = ()
    leave: tuple[Leave, ...] = ()
    max_spread: Count | None = None
    max_added_spread: Count | None = None
    half_day: bool = False
    keep_order: bool = False
    surgeon_overlap: Count | None = None

    @model_validator(mode="after")
    def _has_one_window_a_day(self) -> Self:
        scopes = [scope for window in self.available for scope in window.weekdays or [window.date]]
        if len(scopes) != len(set(scopes)):
            raise ValueError("two windows apply to the same day, and a surgeon has one window a day")
        return self

    def window_on(self, day: dt.date) -> Window:
        """A date's window wins over a weekday's, and that over the standing one."""
        dated = [window for window in self.available if window.date == day]
        weekly = [window for window in self.available if weekday_of(day) in window.weekdays]
        standing = [window for window in self.available if not window.weekdays and not window.date]
        return next(iter(dated + weekly + standing), Window())


class ServiceSettings(Table):
    rooms: tuple[str, ...] | None = Field(default=None, min_length=1)
    turnover_minutes: Count | None = None
    equipment: tuple[str, ...] = ()
    recovery_minutes: Count | None = None


class CaseSettings(Table):
    locked: bool = False
    rooms: tuple[str, ...] | None = Field(default=None, min_length=1)
    equipment: tuple[str, ...] = ()
    max_move: Count | None = None
    recovery_minutes: Count | None = None
    position: Literal["first", "last"] | None = None


class Rules(Table):
    rooms: tuple[str, ...] | None = Field(default=None, min_length=1)
    special_rooms: tuple[str, ...] = ()
    reserved_rooms: tuple[str, ...] = ()
    max_long_rooms: Count | None = None
    max_move: Count | None = None
    max_added_spread: Count | None = None
    max_overtime: Count | None = None
    major_case_minutes: Annotated[Count, Field(ge=1)] | None = None
    latest_postponed_end: ClockTime | None = None
    max_proposal_surgeons: Annotated[Count, Field(ge=1)] | None = None
    surgeon_overlap: Count = 0
    keep_order: bool = False
    one_room_per_surgeon: bool = False
    keep_overlong: bool = False
    tolerate_booked: bool = False
    equipment: dict[str, Count] = Field(default_factory=dict)
    recovery_beds: Count | None = None
    recovery_minutes: Count | None = None
    anaesthetists: dict[str, Annotated[Count, Field(ge=1)]] = Field(default_factory=dict)
    surgeons: dict[str, SurgeonSettings] = Field(default_factory=dict)
    services: dict[str, ServiceSettings] = Field(default_factory=dict)
    cases: dict[str, CaseSettings] = Field(default_factory=dict)
