"""A day's cases, places and times as a manager names them."""

import re
from dataclasses import dataclass

from pipelines.days.record import DayRecord, Fixed
from pipelines.days.requests import Hours, Place
from pipelines.days.reserved import is_reserved
from pipelines.wording.formatting import clock

_DERIVED_ID = re.compile(r"\d{8}-(\d\d)(\d\d)-[0-9a-f]{8}\S*")

WHY_FIXED = {
    Fixed.ADD_ON: "An add-on stays where it is booked. Move it in the booking system.",
    Fixed.RESERVED: "A held slot stays where it is. Release it under Find a slot, and hold another.",
    Fixed.REBOOKED: "The office has rebooked that case, so it stays there until you accept the day again.",
    Fixed.MOVED_ON_DAY: "That case was moved on today's board, so it can be moved back only there.",
    Fixed.BEGUN: "That case has begun, or is about to, so it stays where it is.",
}


@dataclass(frozen=True)
class DayWords:
    day: DayRecord

    def clock(self, minute: int) -> str:
        return clock(self.day.moment(minute), self.day.date)

    def where(self, place: Place) -> str:
        return f"{clock(place.start, self.day.date)} in {place.room}"

    def label(self, case_id: str) -> str:
        return case_label(case_id)

    def title(self, case_id: str) -> str:
        """The label, to begin a sentence with."""
        label = self.label(case_id)
        return label[0].upper() + label[1:]

    def name(self, case_id: str) -> str:
        return f"{self.label(case_id)} ({self.day.cases[case_id].surgeon})"

    def subject(self, case_id: str) -> str:
        """The name, to begin a sentence with."""
        return f"{self.title(case_id)} ({self.day.cases[case_id].surgeon})"

    def procedure(self, case_id: str) -> str | None:
        return self.day.bookings[case_id].procedure if case_id in self.day.bookings else None

    def service(self, case_id: str) -> str | None:
        return self.day.bookings[case_id].service if case_id in self.day.bookings else None

    def about(self, *case_ids: str) -> str:
        """The cases' services and procedures, as far as they are stored."""
        services = dict.fromkeys(filter(None, map(self.service, case_ids)))
        procedures = dict.fromkeys(filter(None, map(self.procedure, case_ids)))
        return ": ".join(filter(None, [", ".join(services), "; ".join(procedures)]))

    def move(self, case_id: str, old: Place, new: Place, old_name: str = "booked") -> str:
        """One case's move in a sentence. `old_name` says what the old place is."""
        change = f"moves to {self.where(new)} ({old_name}: {self.where(old)})"
        if new.start == old.start:
            change = f"keeps its time, and goes from {old.room} to {new.room}"
        if owner := self.day.others_session(case_id, new):
            change += f", in the session of {owner}"
        procedure = self.procedure(case_id)
        return f"{self.title(case_id)}{f' ({procedure})' if procedure else ''} {change}."


def case_label(case_id: str) -> str:
    """An id that orsched made up means nothing to the manager, but it holds the booked time."""
    if is_reserved(case_id):
        return "the held slot"
    derived = _DERIVED_ID.fullmatch(case_id)
    return f"the case booked for {derived[1]}:{derived[2]}" if derived else f"case {case_id}"


def hours_in_words(hours: Hours) -> str:
    parts = zip(("from", "until"), hours, strict=True)
    return " ".join(f"{word} {moment:%H:%M}" for word, moment in parts if moment)
