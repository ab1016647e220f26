"""A case that needs a place, and what the hospital's history says of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from difflib import SequenceMatcher
from functools import cached_property
from math import ceil
from statistics import median_high
from typing import Any, NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from pipelines.common.clock import today
from pipelines.common.errors import UsageError
from pipelines.days.names import Names
from pipelines.days.rulebook import ROOMS_BEFORE
from pipelines.forecasting.forward import HISTORY_CASES
from pipelines.forecasting.length_model import Cases, forecast, is_credible
from pipelines.intake.common.limits import CASE_MINUTES
from pipelines.intake.common.names import header_key, name_key, tidy, words_of
from pipelines.settings import HospitalSettings
from pipelines.wording.formatting import duration

_TITLES = {"dr", "doctor", "mr", "mrs", "ms", "miss", "prof", "professor", "md"}
_KINDS = """
    SELECT surgeon, service, procedure, procedure_description, list(planned_minutes) FROM cases
    WHERE hospital = ? GROUP BY ALL ORDER BY max(surgery_date) > ? DESC, count(*) DESC, 1, 2, 3, 4"""
_ROOMS = """
    SELECT DISTINCT surgeon, service, room FROM cases
    WHERE hospital = ? AND surgery_date > ? AND status = 'booked' AND NOT is_urgent"""
_HISTORY = f"""
    SELECT planned_minutes, service, procedure, surgeon, actual_minutes FROM cases
    WHERE hospital = ? AND surgery_date < ? AND status = 'booked' AND NOT is_urgent
        AND actual_end IS NOT NULL AND actual_minutes IS NOT NULL
    ORDER BY surgery_date DESC, case_id LIMIT {HISTORY_CASES}"""

_BOOKED = """
    SELECT case_id, max(surgery_date), arg_max(surgeon, surgery_date) FROM cases
    WHERE hospital = ? AND status = 'booked' GROUP BY case_id"""


class Absence(NamedTuple):
    """Days on which a case cannot be done. The first and the last are among them."""

    why: str
    first: date
    last: date

    @property
    def in_words(self) -> str:
        since = f" from {self.first}" * (self.first > date.min)
        return f"{self.why}{since}" + f" until {self.last}" * (self.last < date.max)


@dataclass(frozen=True)
class NewCase:
    id: str
    surgeon: str
    minutes: int
    service: str | None = None
    procedure: str | None = None
    usual_rooms: frozenset[str] = frozenset()
    is_length_given: bool = True
    median_minutes: float | None = None
    log_sd: float | None = None
    surgeons_rooms: frozenset[str] = frozenset()
    absences: tuple[Absence, ...] = ()
    is_surgeon_new: bool = False

    def absence_on(self, day: date) -> Absence | None:
        return next((own for own in self.absences if own.first <= day <= own.last), None)

    @property
    def in_words(self) -> str:
        forecast = "" if self.is_length_given else f", as forecast for {self.procedure},"
        about = ", ".join(filter(None, [self.service, "new to the hospital" * self.is_surgeon_new]))
        return f"{duration(self.minutes)}{forecast} for {self.surgeon}" + f" ({about})" * bool(about)


class Casebook:
    """One hospital's surgeons, services and procedures, as they are known on a day."""

    def __init__(
        self, warehouse: DuckDBPyConnection, hospital: str, settings: HospitalSettings, day: date
    ) -> None:
        self._warehouse, self.hospital, self._settings, self._day = warehouse, hospital, settings, day
        self._kinds = warehouse.execute(_KINDS, [hospital, day - ROOMS_BEFORE]).fetchall()
        self._rooms = warehouse.execute(_ROOMS, [hospital, day - ROOMS_BEFORE]).fetchall()
        surgeons, services, codes, words = ({kind[at] for kind in self._kinds} - {None} for at in range(4))
        # A surgeon or a service that has rules may have had no case yet.
        self.surgeons = Names("surgeon", surgeons, also=settings.rules.surgeons)
        self.services = Names("service", services, also=settings.rules.services)
        self.procedures = Names("procedure", codes | words)
        self._leave = {name_key(name): own.leave for name, own in settings.rules.surgeons.items()}

    @cached_property
    def hospitals(self) -> list[str]:
        """All those of the folder."""
        return [name for (name,) in self._warehouse.execute("SELECT DISTINCT hospital FROM cases").fetchall()]

    @cached_property
    def _booked(self) -> dict[str, tuple[date, str]]:
        rows = self._warehouse.execute(_BOOKED, [self.hospital]).fetchall()
        return {name_key(id_): (day, surgeon) for id_, day, surgeon in rows}

    def booking_of(self, id_: str, surgeon: str) -> date | None:
        """The day for which a case is booked. Ids are used again, so a past one must have its surgeon too."""
        day, booked = self._booked.get(name_key(id_), (None, ""))
        is_same = day and (day >= today(self._settings.timezone) or name_key(booked) == name_key(surgeon))
        return day if is_same else None

    def case(
        self, id_: str, surgeon: str, minutes: int | None, procedure: str | None, service: str | None
    ) -> NewCase:
        """Raises UsageError, with the nearest name for one that is unknown."""
        if surgeon not in self.surgeons:
            # Punctuation and accents make no other person, if only one name fits.
            same = [name for name in self.surgeons.spellings if header_key(name) == header_key(surgeon)]
            surgeon = same[0] if len(same) == 1 else surgeon
        is_new = surgeon not in self.surgeons
        surgeon = self._new_surgeon(surgeon, service) if is_new else self.surgeons.spelling(surgeon)
        if service and self.services.spellings:
            service = self.services.known(service)
        elif not is_new:
            service = None
        if minutes is not None and not 0 < minutes <= CASE_MINUTES:
            raise UsageError(f"A case takes from 1 to {CASE_MINUTES:,} minutes, not {minutes:,}.")
        if minutes is None and not (procedure and self.procedures.spellings):
            why = "Procedures are stored only under the objective expected_cost, and this hospital has none."
            raise UsageError(
                f"{why} Give the length in minutes." if procedure else "Give a length or a procedure."
            )
        alike = []
        if procedure and (minutes is None or procedure in self.procedures):
            try:
                name = self.procedures.known(procedure)
            except UsageError as error:
                raise UsageError(f"{error} For a new procedure, give the length in minutes.") from None
            alike = [kind for kind in self._kinds if name in kind[2:4]]
        own = [kind for kind in alike or self._kinds if kind[0] == surgeon] or alike
        service = service or _commonest_service(own)
        team = [
            room for name, other, room in self._rooms if name == surgeon or (service and other == service)
        ]
        length = minutes or median_high(length for kind in own for length in kind[4])
        code = own[0][2] if alike else None
        rooms = frozenset(room for name, _, room in self._rooms if name == surgeon)
        case = NewCase(id_, surgeon, length, service, code, frozenset(team), bool(minutes))
        leave = self._leave.get(name_key(surgeon), ())
        absences = tuple(Absence(f"{surgeon} is on leave", own.first, own.last) for own in leave)
        return replace(case, surgeons_rooms=rooms, absences=absences, is_surgeon_new=is_new)

    def _new_surgeon(self, name: str, service: str | None) -> str:
        """A slip in a known name must not pass for a new one, or the case would clash with their list."""
        is_slip = any(_is_slip(name, known) for known in self.surgeons.spellings)
        if service and name.strip() and not is_slip:
            return tidy(name)
        try:
            return self.surgeons.known(name)
        except UsageError as error:
            how = "name them under rules.surgeons in the settings" if is_slip else "give their service"
            raise UsageError(f"{error} If the surgeon is new, {how}.") from None

    def one_case(
        self, surgeon: str, minutes: int | None, procedure: str | None, service: str | None
    ) -> NewCase:
        return self.with_forecasts([self.case("the new case", surgeon, minutes, procedure, service)])[0]

    def booked_case(self, id_: str) -> NewCase:
        query = """SELECT surgeon, planned_minutes, procedure, service FROM cases
                   WHERE hospital = ? AND case_id = ?"""
        for row in self._warehouse.execute(query, [self.hospital, id_]).fetchall():
            return replace(self.one_case(*row), id=id_)
        raise UsageError(f"Case {id_} is no longer booked.")

    def with_forecasts(self, cases: Sequence[NewCase]) -> list[NewCase]:
        """A case that is known only by its procedure gets its forecast length, up to the next grid mark."""
        if self._settings.objective != "expected_cost" or not cases:
            return list(cases)
        past = self._warehouse.execute(_HISTORY, [self.hospital, self._day]).fetchall()
        coming = [(case.minutes, case.service, case.procedure, case.surgeon, 0) for case in cases]
        booked, *names, actual = zip(*past, *coming, strict=True)
        table, took = Cases(np.array(booked, float), *map(_codes, names)), np.array(actual, float)
        known = np.flatnonzero(is_credible(table.booked_minutes, took))
        medians, log_sds = forecast(table.take(known), took[known], table.take(slice(len(past), None)))
        grid, found = self._settings.grid_minutes, []
        for case, median, log_sd in zip(cases, medians.round().clip(1).tolist(), log_sds, strict=True):
            minutes = case.minutes if case.is_length_given else grid * ceil(median / grid)
            found.append(
                replace(case, minutes=minutes, median_minutes=median, log_sd=round(float(log_sd), 2))
            )
        return found


def _is_slip(name: str, known: str) -> bool:
    """Whether it may be the known name, mistyped or with a title. Another number is another person."""
    own, other = (sorted(set(words_of(text)) - _TITLES) for text in (name, known))
    if [word.lstrip("0") for word in own if word.isdigit()] != [w.lstrip("0") for w in other if w.isdigit()]:
        return False
    is_part = bool(own and other) and (set(own) <= set(other) or set(other) <= set(own))
    return is_part or SequenceMatcher(None, " ".join(own), " ".join(other)).ratio() >= 0.8


def _commonest_service(kinds: Sequence[tuple]) -> str | None:
    services = [service for _, service, _, _, lengths in kinds if service for _ in lengths]
    return max(dict.fromkeys(services), key=services.count, default=None)


def _codes(names: Sequence[str | None]) -> Any:
    codes = {name: code for code, name in enumerate(dict.fromkeys([None, *names]))}
    return np.array([codes[name] for name in names])
