"""Turns a booked day and its hospital's settings into the solver's day."""

from bisect import bisect_left
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from duckdb import DuckDBPyConnection

from pipelines.common.fingerprint import fingerprint
from pipelines.days.add_ons import around_add_ons
from pipelines.days.bookings import BookedDay, CaseToPlan
from pipelines.days.names import Names
from pipelines.days.record import MINUTE
from pipelines.intake.init.special_rooms import special_rooms
from pipelines.settings import HospitalSettings
from pipelines.settings.rules import CaseSettings, ServiceSettings
from solver_core import Case, Day, SurgeonRules

_ANY_CASE, _ANY_SERVICE = CaseSettings(), ServiceSettings()
# Where the settings list no rooms, a room is the hospital's on a day if it has a booking this near to it.
ROOMS_BEFORE, ROOMS_AFTER = timedelta(days=365), timedelta(days=28)
_TO_PLAN = "stg_cases SEMI JOIN cases_to_plan USING (hospital, surgery_date, case_id) WHERE hospital = ?"
_RULE_COLUMNS = f"""
    SELECT DISTINCT allowed_rooms, equipment FROM {_TO_PLAN}
    AND (allowed_rooms IS NOT NULL OR equipment IS NOT NULL) ORDER BY ALL"""


class Rulebook:
    """One hospital's rules, in its extracts' spelling.

    A day gets only the rules that bear on it, so that changing a rule re-plans no other day.
    """

    def __init__(self, store: DuckDBPyConnection, hospital: str, settings: HospitalSettings) -> None:
        self.settings, rules = settings, settings.rules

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
        self._surgeons = {surgeons.spelling(name): rule for name, rule in rules.surgeons.items()}
        self._services = {services.spelling(name): rule for name, rule in rules.services.items()}
        self._unknown_cases = sorted(rules.cases.keys() - set(known("case_id"))) if rules.cases else []

        self._existing = None if rules.rooms is None else rooms.matching(rules.rooms)
        self.urgent_rooms = tuple(sorted(Names("room", rooms.spellings).matching(settings.urgent_rooms)))
        self._special = rooms.matching(rules.special_rooms)
        self._reserved = rooms.matching(rules.reserved_rooms)
        self._unreserved = (self._existing or frozenset(known("room", "is_reschedulable"))) - self._reserved
        query = """
            SELECT room, list(DISTINCT surgery_date ORDER BY surgery_date) FROM stg_cases
            WHERE hospital = ? AND NOT is_urgent GROUP BY room"""
        self._days_of_room: dict[str, list[date]] = dict(store.execute(query, [hospital]).fetchall())
        query = "SELECT surgery_date, open_rooms FROM stg_rota_days WHERE hospital = ?"
        self._open_rooms: dict[date, list[str]] = dict(store.execute(query, [hospital]).fetchall())
        self._room_sets: dict[tuple[str, ...], frozenset[str]] = {}
        # Resolved now, so that a mistyped name is reported even while no case uses its rule.
        named: list[ServiceSettings | CaseSettings] = [*rules.services.values(), *rules.cases.values()]
        for rule in named:
            self._rooms(rule.rooms or ())
            self._equipment(rule.equipment)
        for allowed, needs in store.execute(_RULE_COLUMNS, [hospital]).fetchall():
            self._rooms(tuple(allowed or ()))
            self._equipment(tuple(needs or ()))
        self._lacks_recovery_times = self._some_case_lacks_recovery(store, hospital)

    def digest(self) -> str:
        """Of all that a day depends on, besides its bookings, `nearby_rooms` and `open_rooms`."""
        spellings = [*self._surgeons], [*self._services], [*self._anaesthetists]
        rooms = (
            self._existing or (),
            self.urgent_rooms,
            self._special,
            self._reserved,
            self._unreserved if self._reserved else (),
        )
        matches = [(patterns, sorted(found)) for patterns, found in self._room_sets.items()]
        return fingerprint(self.settings.model_dump_json(), spellings, [*map(sorted, rooms)], matches)

    def warnings(self) -> list[str]:
        """Covers the extracts' rule columns too."""
        cases = [f'A rule names the case "{id_}", which is in no extract.' for id_ in self._unknown_cases]
        found = [warning for names in self._names for warning in names.warnings()] + cases
        if self._lacks_recovery_times:
            found.append(
                "recovery_beds is set, but some cases have no recovery time and so take no bed. "
                "Set recovery_minutes for the hospital, or 0 for a service that needs no bed."
            )
        found += [
            f'The room "{room}" is new, and its name suggests that it is special. If it is, add it to '
            "special_rooms and reserved_rooms, or cases may be moved in and out of it."
            for room in self._new_special_rooms()
        ]
        if (self.settings.holidays or "").upper() in ("GB", "UK"):
            found.append(
                "That calendar has only the holidays of the whole United Kingdom. "
                'For the bank holidays of England, set holidays = "GB-ENG".'
            )
        return found

    def _new_special_rooms(self) -> list[str]:
        """Only those of the last four weeks of bookings, so that a wrong guess is not repeated for ever."""
        used = self._days_of_room
        dates = [day for own in used.values() for day in (own[0], own[-1])]
        since = max(min(dates), max(dates) - ROOMS_AFTER) if dates else date.max
        unlisted = set(special_rooms(list(used))) - self._special - self._reserved
        return sorted(room for room in unlisted if used[room][0] > since)

    def with_own_rooms(self, case: Case, booked: frozenset[str]) -> Case:
        """A new case may also go to the reserved rooms of a surgeon who is booked in no other kind."""
        if not booked <= self._reserved or case.rooms != tuple(sorted(self._unreserved)):
            return case
        return replace(case, rooms=tuple(sorted(self._unreserved | booked)))

    def day_start(self, booked: BookedDay) -> datetime:
        start = self.settings.start_on(booked.surgery_date)
        return booked.day_start if start is None else datetime.combine(booked.surgery_date, start)

    def real_rooms(self, booked: BookedDay) -> tuple[str, ...]:
        """The rooms that non-urgent cases can go to on that day."""
        rooms, opened = self._all_rooms(booked), self.open_rooms(booked.surgery_date)
        return rooms if opened is None else tuple(room for room in rooms if room in opened)

    def open_rooms(self, day: date) -> list[str] | None:
        """The rooms that have a session, other than urgent rooms. None on a day with no rota."""
        return self._open_rooms.get(day)

    def _all_rooms(self, booked: BookedDay) -> tuple[str, ...]:
        if self._existing is not None:
            return tuple(sorted(self._existing))
        booked_rooms = (booking.room for booking in booked.cases if not booking.is_add_on)
        return tuple(sorted({*self.nearby_rooms(booked.surgery_date), *booked_rooms}))

    def nearby_rooms(self, day: date) -> list[str]:
        """A room that the rota opens counts however long ago it was last booked."""
        first, last, opened = day - ROOMS_BEFORE, day + ROOMS_AFTER, self.open_rooms(day) or ()
        return sorted(
            room
            for room, days in self._days_of_room.items()
            if room in opened or ((at := bisect_left(days, first)) < len(days) and days[at] <= last)
        )

    def day(self, booked: BookedDay) -> Day:
        """The rota's closed rooms are left to the record, as a plan may have to fall back on them."""
        day, add_ons = self._day(booked), {booking.case_id for booking in booked.cases if booking.is_add_on}
        return around_add_ons(day, add_ons, self._all_rooms(booked)) if add_ons else day

    def _day(self, booked: BookedDay) -> Day:
        settings, rules, day_start = self.settings, self.settings.rules, self.day_start(booked)
        cases = tuple(self._case(booking, day_start) for booking in booked.cases)
        ruled = sorted({case.surgeon for case in cases} & self._surgeons.keys())
        surgeons = {name: self._surgeon(name, day_start) for name in ruled}
        needed = sorted({name for case in cases for name in case.equipment})
        covering = sorted({case.anaesthetist or "" for case in cases} & self._anaesthetists.keys())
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
            major_case_minutes=rules.major_case_minutes,
            latest_postponed_end=_minutes_until(rules.latest_postponed_end, day_start),
            max_proposal_surgeons=rules.max_proposal_surgeons if plans_for_risk else None,
        )

    def _some_case_lacks_recovery(self, store: DuckDBPyConnection, hospital: str) -> bool:
        rules = self.settings.rules
        if rules.recovery_beds is None or rules.recovery_minutes is not None:
            return False
        timed = [id_ for id_, own in rules.cases.items() if own.recovery_minutes is not None]
        query = f"""
            SELECT DISTINCT coalesce(service, '') FROM {_TO_PLAN}
            AND recovery_minutes IS NULL AND NOT list_contains(?::VARCHAR[], case_id)"""
        services = store.execute(query, [hospital, timed]).fetchall()
        return any(self._services.get(name, _ANY_SERVICE).recovery_minutes is None for (name,) in services)

    def _case(self, booking: CaseToPlan, day_start: datetime) -> Case:
        rules, plans_for_risk = self.settings.rules, self.settings.objective == "expected_cost"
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
        self, booking: CaseToPlan, own: CaseSettings, service: ServiceSettings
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


def _minutes_until(clock: time | None, day_start: datetime) -> int | None:
    """A time that is not after the day's start is on the next day."""
    if clock is None:
        return None
    moment = datetime.combine(day_start, clock)
    return (moment + timedelta(days=moment <= day_start) - day_start) // MINUTE
