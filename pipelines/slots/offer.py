"""A place for a case, as it is offered."""

from dataclasses import dataclass
from datetime import datetime

from pipelines.intake.common.names import name_key
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Price, Stay
from pipelines.wording.cases import case_label
from pipelines.wording.formatting import listed


def preference(open_time: OpenTime, case: NewCase, stay: Stay) -> tuple[bool, ...]:
    """Ranks slots of equal cost. Lower is better, and each part is a drawback that the slot has."""
    others, own = open_time.in_room[stay.room], open_time.of_surgeon[case.surgeon]
    before = max((o for o in others if o.start < stay.start), key=lambda o: o.start, default=None)
    after = min((o for o in others if o.start > stay.start), key=lambda o: o.start, default=None)
    is_beside = any(other and other.case.surgeon == case.surgeon for other in (before, after))
    is_usual = not case.usual_rooms or stay.room in case.usual_rooms or any(o.room == stay.room for o in own)
    return (
        not own,
        not is_beside,
        not is_usual,
        bool(_owners(open_time, case, stay) or open_time.still_in_the_way(stay)),
    )


def _owners(open_time: OpenTime, case: NewCase, stay: Stay) -> list[str]:
    return [
        owner
        for room, owner, since, until in open_time.releasable
        if room == stay.room and since < stay.end and stay.start < until
        if name_key(owner) not in map(name_key, (case.surgeon, case.service or ""))
    ]


@dataclass(frozen=True)
class Offer:
    open_time: OpenTime
    stay: Stay
    shift: int
    """Its room's, with the case in it."""
    price: Price
    notes: tuple[str, ...]
    needs_yes_from: str | None
    """The owner of a session that could be released, if the slot lies in one that is not the case's own."""

    @classmethod
    def of(
        cls,
        open_time: OpenTime,
        case: NewCase,
        stay: Stay,
        shift: int,
        price: Price,
        *,
        is_off_day: bool = False,
    ) -> "Offer":
        """`is_off_day` is for a surgeon whose only cases in the open_time are other offers."""
        has_no_case, is_apart, is_unusual, _ = preference(open_time, case, stay)
        is_off_day |= has_no_case
        notes = {
            "next to the surgeon's list": not is_apart and not is_off_day,
            "the surgeon operates that day": is_apart and not is_off_day,
            "the surgeon has no list that day": is_off_day,
            "the surgeon is new to the hospital": case.is_surgeon_new,
            "not a usual room": is_unusual,
            "opens a room": stay.room not in open_time.shifts,
            "needs the long shift" if open_time.day.sessions is None else "needs a freed session": (
                stay.room in open_time.shifts and price.staffed_minutes > 0
            ),
        }
        shown = tuple(note for note, is_so in notes.items() if is_so)
        if ids := [other.case.id for other in open_time.still_in_the_way(stay)]:
            shown += (f"first enter the accepted move of {listed([case_label(id_) for id_ in ids])}",)
        return cls(
            open_time,
            stay,
            shift,
            price,
            shown,
            ", ".join(dict.fromkeys(_owners(open_time, case, stay))) or None,
        )

    @property
    def start(self) -> datetime:
        return self.open_time.moment(self.stay.start)

    @property
    def end(self) -> datetime:
        return self.open_time.moment(self.stay.end)

    @property
    def cost(self) -> float:
        return round(float(self.price.cost), 2)
