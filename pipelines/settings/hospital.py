"""One `[hospital.NAME]` table."""

from datetime import date, time
from pathlib import PurePath
from typing import Annotated, Literal

from pydantic import Field, ValidationInfo, field_validator

from pipelines.settings.base import ClockTime, Count, Hours, Weekday, weekday_of
from pipelines.settings.extract import ExtractSettings
from pipelines.settings.rules import Rules

Amount = Annotated[float, Field(ge=0, strict=True)]
Rate = Annotated[float, Field(gt=0, strict=True)]
ShiftLength = Annotated[int, Field(gt=0, le=1440, strict=True)]


class HospitalSettings(ExtractSettings):
    renamed_from: str | None = None
    day_start: dict[Literal["default", Weekday], ClockTime] = Field(default_factory=dict)
    shift_minutes: tuple[ShiftLength, ...] = Field(default=(480, 720), min_length=1, max_length=2)
    proposed_shift_minutes: tuple[ShiftLength, ...] = ()
    turnover_minutes: Count | None = None
    rota: str | None = Field(default=None, pattern=r"^[^\x00]+$")
    week_a: date | None = None
    session_hours: dict[str, Hours] = Field(default_factory=dict)
    rota_ignores: tuple[str, ...] = ()
    priority_order: tuple[str, ...] = ()

    lead_days: Count = 2
    notice_minutes: Count = 30
    working_days: tuple[Weekday, ...] = ("mon", "tue", "wed", "thu", "fri")
    holidays: str | None = None
    extra_holidays: tuple[date, ...] = ()
    urgent_rooms: tuple[str, ...] = ()

    currency: str = "USD"
    staffed_minute_cost: Rate = 15
    overtime_minute_cost: Rate = 22.5
    avoidable_cost_share: Rate = Field(default=1, le=1)
    max_overrun_share: Amount = Field(default=0.2, le=1)

    objective: Literal["staffing", "expected_cost"] = "staffing"
    engine: Literal["auto", "paper", "cpsat"] = "auto"
    effort: Rate = Field(default=1, le=1000)
    spread_weight: Amount = Field(default=4, le=1000)
    min_savings_per_disruption_minute: Amount = 0
    # Only `expected_cost` uses these. A cost left out follows `staffed_minute_cost`, whatever the currency.
    delay_minute_cost: Amount | None = None
    retime_cost: Amount | None = None
    room_change_cost: Amount | None = None
    disruption_minute_cost: Amount | None = None
    call_cost: Amount | None = None
    break_cost: Amount | None = None
    far_move_minute_cost: Amount | None = None
    unusual_room_cost: Amount | None = None
    late_room_cost: Amount | None = None
    grid_minutes: int = Field(default=5, ge=1, le=60, strict=True)
    rules: Rules = Rules()

    @field_validator("day_start", mode="before")
    @classmethod
    def _one_time_is_the_default(cls, value: object) -> object:
        return value if isinstance(value, dict) else {"default": value}

    @field_validator("shift_minutes", "proposed_shift_minutes", mode="before")
    @classmethod
    def _one_length_is_a_list(cls, value: object) -> object:
        return [value] if isinstance(value, int) else value

    @field_validator("shift_minutes", "proposed_shift_minutes")
    @classmethod
    def _shorter_first(cls, shifts: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(sorted(set(shifts)))

    @field_validator("rota")
    @classmethod
    def _is_not_in_the_inbox(cls, file: str | None) -> str | None:
        if file and PurePath(file).parts[:1] == ("inbox",):
            raise ValueError("a file in the inbox is read as bookings, so keep the rota beside orsched.toml")
        return file

    @field_validator("holidays")
    @classmethod
    def _is_a_known_calendar(cls, code: str | None) -> str | None:
        if code is not None:
            _calendar(code, [])
        return code

    @field_validator("engine")
    @classmethod
    def _can_plan_for_the_objective(cls, engine: str, info: ValidationInfo) -> str:
        if engine != "auto" and info.data.get("objective") == "expected_cost":
            raise ValueError(f'the engine "{engine}" cannot plan for expected_cost; use "auto"')
        return engine

    @property
    def shifts_are_guessed(self) -> bool:
        """True while they are not set, or are still those that `init` proposed."""
        return (
            "shift_minutes" not in self.model_fields_set or self.shift_minutes == self.proposed_shift_minutes
        )

    def start_on(self, day: date) -> time | None:
        """The day's start as set, or None where it is left to be estimated."""
        return self.day_start.get(weekday_of(day), self.day_start.get("default"))

    def holidays_in(self, years: list[int]) -> set[date]:
        return set(self.extra_holidays) | (_calendar(self.holidays, years) if self.holidays else set())


def _calendar(code: str, years: list[int]) -> set[date]:
    import holidays

    country, _, region = code.partition("-")
    country = country.upper()
    try:
        calendar = holidays.country_holidays(country)
    except NotImplementedError:
        raise ValueError(f'"{code}" is no known calendar; give a code such as "FR" or "US-MN"') from None
    known = [*calendar.subdivisions, *calendar.subdivisions_aliases]
    spelling = {name.casefold(): name for name in known}.get(region.casefold(), region)
    try:
        return set(holidays.country_holidays(country, subdiv=spelling or None, years=years))
    except NotImplementedError:
        regions = ", ".join(calendar.subdivisions) or "none"
        raise ValueError(f'"{code}" is no known calendar; the regions of {country} are: {regions}') from None
