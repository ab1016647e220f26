"""The settings that say how a hospital's extracts are read."""

import difflib
from collections.abc import Iterable
from typing import Any, Literal
from zoneinfo import ZoneInfo, available_timezones

from pydantic import Field, ValidationInfo, field_validator

from pipelines.settings.base import Table
from pipelines.settings.hl7 import choices
from pipelines.settings.source import DatabaseSource

# Many exports have such headers for other ends, so these are read only when mapped or spelt exactly so.
OPT_IN_COLUMNS = ("recovery_minutes", "position", "anaesthetist")
RULE_COLUMNS = ("locked", "allowed_rooms", "equipment", "max_move", *OPT_IN_COLUMNS)
COLUMNS = (
    "hospital",
    "case_id",
    "surgery_date",
    "scheduled_start",
    "scheduled_end",
    "planned_minutes",
    "surgeon",
    "room",
    "service",
    "booked_at",
    "urgency",
    "status",
    "cancelled_at",
    "actual_start",
    "actual_end",
    "surgeon_late_minutes",
    "procedure",
    "site",
    "list_order",
    *RULE_COLUMNS,
)
_NOT_IN_MESSAGES = ("hospital", "surgery_date", "list_order")

DateOrder = Literal["day-first", "month-first", "year-first"]
TimeFormat = Literal["24-hour", "12-hour", "decimal-hours"]
LengthFormat = Literal["minutes", "hours", "hours.minutes", "hhmm", "seconds", "days"]
SharedStart = Literal["one-case", "add-lengths", "in-turn", "separate"]
Fillable = Literal["hospital", "site", "surgery_date", "room", "surgeon", "service", "anaesthetist"]


class UrgencyWords(Table):
    urgent: tuple[str, ...] = ()
    elective: tuple[str, ...] = ()


class StatusWords(Table):
    booked: tuple[str, ...] = ()
    running: tuple[str, ...] = ()
    done: tuple[str, ...] = ()
    cancelled: tuple[str, ...] = ()
    cancelled_on_day: tuple[str, ...] = ()


class ExtractSettings(Table):
    columns: dict[str, str | int] = Field(default_factory=dict)
    hl7: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    timezone: str | None = None
    hl7_timezone: str | None = None
    date_order: DateOrder | None = None
    time_format: TimeFormat | None = None
    length_format: LengthFormat | None = None
    fill_down: tuple[Fillable, ...] | None = None
    shared_start: SharedStart | None = None
    encoding: str | None = None
    sheet: str | None = None
    urgency_words: UrgencyWords = UrgencyWords()
    status_words: StatusWords = StatusWords()
    snapshot: bool = False
    source: DatabaseSource | None = None

    def reading(self) -> dict[str, Any]:
        """The settings whose change means reading the files again. Defaults are left out."""
        names = set(ExtractSettings.model_fields) - {"snapshot", "source"}
        return self.model_dump(mode="json", include=names, exclude_defaults=True)

    @field_validator("columns", mode="before")
    @classmethod
    def _maps_known_columns(cls, columns: object) -> object:
        for name, source in columns.items() if isinstance(columns, dict) else ():
            if name not in COLUMNS:
                raise ValueError(f'no such column "{name}"; the nearest is {_nearest(name, COLUMNS)}')
            if not (isinstance(source, str) or (type(source) is int and source >= 1)):
                raise ValueError(f'{name} takes a header, a position counted from 1, or "" for none')
        return columns

    @field_validator("hl7", mode="before")
    @classmethod
    def _maps_columns_to_fields(cls, columns: object) -> object:
        if not isinstance(columns, dict):
            return columns
        known = [column for column in COLUMNS if column not in _NOT_IN_MESSAGES]
        for name, paths in columns.items():
            if name not in known:
                raise ValueError(f'messages give no column "{name}"; the nearest is {_nearest(name, known)}')
            if not paths and name in ("case_id", "scheduled_start", "room"):
                raise ValueError(f"{name} needs a field path")
        return {name: choices(name, paths) for name, paths in columns.items()}

    @field_validator("timezone", "hl7_timezone")
    @classmethod
    def _is_a_known_zone(cls, zone: str | None, info: ValidationInfo) -> str | None:
        if zone and info.field_name == "hl7_timezone" and info.data.get("timezone", "") is None:
            raise ValueError("needs the hospital's own timezone too, to which the times are converted")
        try:
            return zone if zone is None else ZoneInfo(zone).key
        except (KeyError, ValueError, OSError):
            nearest = _nearest(str(zone), available_timezones())
            raise ValueError(f'"{zone}" is no known time zone; the nearest is "{nearest}"') from None

    @field_validator("encoding")
    @classmethod
    def _is_a_known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode("utf-8" if encoding is None else encoding)
        except (LookupError, ValueError):
            raise ValueError(f'"{encoding}" is no known encoding; give one such as "cp1250"') from None
        return encoding

    @field_validator("urgency_words", "status_words")
    @classmethod
    def _gives_each_word_one_meaning(cls, words: Table) -> Table:
        meanings: dict[str, str] = {}
        for meaning, listed in words:
            for word in listed:
                if meanings.setdefault(word.strip().casefold(), meaning) != meaning:
                    raise ValueError(f'"{word}" is listed with two meanings')
        return words


def _nearest(typed: str, names: Iterable[str]) -> str:
    def likeness(name: str) -> float:
        return difflib.SequenceMatcher(None, typed.lower(), name.lower()).ratio()

    return max(sorted(names), key=likeness)
