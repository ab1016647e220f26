"""Turns a booked day and its hospital's settings into the solver's day."""

from datetime import datetime, time

from duckdb import DuckDBPyConnection

from pipelines.planning.bookings import MINUTE, BookedDay, Booking
from pipelines.planning.names import Names
from pipelines.settings import HospitalSettings
from pipelines.settings.rules import CaseSettings, ServiceSettings
from solver_core import Case, Day, SurgeonRules

_ANY_CASE, _ANY_SERVICE = CaseSettings(), ServiceSettings()


class Rulebook:
    """One hospital's rules, in its extracts' spelling.

    A day gets only the rules that bear on it, so that changing a rule re-plans no other day.
    """

    def __init__(self, store: DuckDBPyConnection, hospital: str, settings: HospitalSettings) -> None:
        self._settings, rules = settings, settings.rules

        def known(column: str, condition: str = "true") -> list[str]:
            query = f"SELECT DISTINCT {column} FROM stg_cases WHERE hospital = ? AND {condition}"
            return [name for (name,) in store.execute(query, [hospital]).fetchall() if name is not None]

        self._room_names = rooms = Names("room", known("room"))
        self._equipment_names = Names(
            "equipment", rules.equipment, missing="has no number of copies, so is taken as unlimited"
        )
        surgeons, services = Names("surgeon", known("surgeon")), Names("service", known("service"))
        anaesthetists = Names("anaesthetist", known("anaesthetist") if rules.anaesthetists else ())
        self._names = rooms, surgeons, services, anaesthetists, self._equipment_names
        self._anaesthetists = {anaesthetists.spelling(name): n for name, n in rules.anaesthetists.items()}
        self._lacks_recovery_times = False
        self._surgeons = {surgeons.spelling(name): rule for name, rule in rules.surgeons.items()}
        self._services = {services.spelling(name): rule for name, rule in rules.services.items()}
        self._unknown_cases = sorted(rules.cases.keys() - set(known("case_id"))) if rules.cases else []

        self._existing = None if rules.rooms is None else rooms.matching(rules.rooms)
        self._special = rooms.matching(rules.special_rooms)
        self._reserved = rooms.matching(rules.reserved_rooms)
        self._unreserved = (self._existing or frozenset(known("room", "is_reschedulable"))) - self._reserved
        self._room_sets: dict[tuple[str, ...], frozenset[str]] = {}
        # Resolved now, so that a mistyped name is reported even while no case uses its rule.
        named: list[ServiceSettings | CaseSettings] = [*rules.services.values(), *rules.cases.values()]
        for rule in named:
            self._rooms(rule.rooms or ())
            self._equipment(rule.equipment)

    def warnings(self) -> list[str]:
        """Covers the extracts' rule columns too, for the days made so far."""
        cases = [f'A rule names the case "{id_}", which is in no extract.' for id_ in self._unknown_cases]
        found = [warning for names in self._names for warning in names.warnings()] + cases
        if self._lacks_recovery_times:
            found.append(
                "recovery_beds is set, but some cases have no recovery time and so take no bed. "
                "Set recovery_minutes for the hospital, or 0 for a service that needs no bed."
            )
        if (self._settings.holidays or "").upper() in ("GB", "UK"):
            found.append(
                "That calendar has only the holidays of the whole United Kingdom. "
                'For the bank holidays of England, set holidays = "GB-ENG".'
            )
        return found

    def day_start(self, booked: BookedDay) -> datetime:
        start = self._settings.start_on(booked.surgery_date)
        return booked.day_start if start is None else datetime.combine(booked.surgery_date, start)

    def day(self, booked: BookedDay) -> Day:
        settings, rules, day_start = self._settings, self._settings.rules, self.day_start(booked)
        cases = tuple(self._case(booking, day_start) for booking in booked.bookings)
        ruled = sorted({case.surgeon for case in cases} & self._surgeons.keys())
        surgeons = {name: self._surgeon(name, day_start) for name in ruled}
        needed = sorted({name for case in cases for name in case.equipment})
        covering = sorted({case.anaesthetist or "" for case in cases} & self._anaesthetists.keys())
        if rules.recovery_beds is not None and any(case.recovery_minutes is None for case in cases):
            self._lacks_recovery_times = True
        plans_for_risk = settings.objective == "expected_cost"
        return Day(
            f"{booked.hospital} {booked.surgery_date}",
            settings.shift_minutes,
            cases,
            booked.turnover_minutes if settings.turnover_minutes is None else settings.turnover_minutes,
            rooms=None if self._existing is None else tuple(sorted(self._existing)),
            max_long_rooms=rules.max_long_rooms,
            max_move=rules.max_move,
            max_added_spread=rules.max_added_spread,
            keep_order=rules.keep_order,
            equipment={name: rules.equipment[name] for name in needed},
            max_overtime=rules.max_overtime,
            surgeons={name: own for name, own in surgeons.items() if own != SurgeonRules()},
            one_room_per_surgeon=rules.one_room_per_surgeon,
            keep_overlong=rules.keep_overlong,
            recovery_beds=rules.recovery_beds,
            surgeon_overlap=rules.surgeon_overlap,
            anaesthetists={name: self._anaesthetists[name] for name in covering},
            tolerate_booked=rules.tolerate_booked,
            extra_turnover=booked.extra_turnover if plans_for_risk else 0,
            first_case_lateness=booked.first_case_lateness if plans_for_risk else 0,
        )

    def _case(self, booking: Booking, day_start: datetime) -> Case:
        rules, plans_for_risk = self._settings.rules, self._settings.objective == "expected_cost"
        own = rules.cases.get(booking.case_id, _ANY_CASE)
        service = self._services.get(booking.service or "", _ANY_SERVICE)
        move_caps = [cap for cap in (own.max_move, booking.max_move) if cap is not None]
        if move_caps and rules.max_move is not None:
            # The solver takes a case's cap in place of the day's, and here the two hold together.
            move_caps.append(rules.max_move)
        recovery = (source.recovery_minutes for source in (own, booking, service, rules))
        needs = (*own.equipment, *service.equipment, *(booking.equipment or ()))
        return Case(
            booking.case_id,
            booking.surgeon,
            booking.minutes,
            (booking.start - day_start) // MINUTE,
            booking.room,
            locked=own.locked or bool(booking.locked),
            rooms=self._allowed_rooms(booking, own, service),
            equipment=self._equipment(needs) if needs else (),
            turnover=service.turnover_minutes,
            max_move=min(move_caps, default=None),
            position=own.position or booking.position,
            anaesthetist=booking.anaesthetist,
            recovery_minutes=next((minutes for minutes in recovery if minutes is not None), None),
            median_minutes=booking.median_minutes if plans_for_risk else None,
            log_sd=(booking.log_sd or 0) if plans_for_risk else 0,
            usual_rooms=tuple(booking.usual_rooms) if plans_for_risk and booking.usual_rooms else None,
        )

    def _allowed_rooms(
        self, booking: Booking, own: CaseSettings, service: ServiceSettings
    ) -> tuple[str, ...] | None:
        """Every list that applies must allow a room. A reserved room is open if named, or as booked."""
        limits = [
            self._rooms(tuple(names)) for names in (own.rooms, service.rooms, booking.allowed_rooms) if names
        ]
        if booking.room in self._special:
            limits.append(frozenset([booking.room]))
        if self._reserved and not limits:
            limits.append(self._unreserved | (self._reserved & {booking.room}))
        return tuple(sorted(frozenset.intersection(*limits))) if limits else None

    def _rooms(self, patterns: tuple[str, ...]) -> frozenset[str]:
        if patterns not in self._room_sets:
            self._room_sets[patterns] = self._room_names.matching(patterns)
        return self._room_sets[patterns]

    def _equipment(self, names: tuple[str, ...]) -> tuple[str, ...]:
        spelt = {self._equipment_names.spelling(name) for name in names}
        return tuple(sorted(name for name in spelt if name in self._equipment_names))

    def _surgeon(self, name: str, day_start: datetime) -> SurgeonRules:
        def minute(clock: time | None) -> int | None:
            return None if clock is None else (datetime.combine(day_start, clock) - day_start) // MINUTE

        own = self._surgeons[name]
        window = own.window_on(day_start.date())
        return SurgeonRules(
            earliest=minute(window.earliest),
            latest=minute(window.latest),
            max_spread=own.max_spread,
            max_added_spread=own.max_added_spread,
            half_day=own.half_day,
            keep_order=own.keep_order,
            surgeon_overlap=own.surgeon_overlap,
        )
