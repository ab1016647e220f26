"""A place for a case, as it is offered."""

from dataclasses import dataclass
from datetime import datetime

from pipelines.intake.common.names import name_key
from pipelines.slots.new_case import NewCase
from pipelines.slots.open_time import OpenTime, Price, Stay


def preference(diary: OpenTime, case: NewCase, stay: Stay) -> tuple[bool, ...]:
    """Whether the surgeon has no list that day, it lies apart, the room is unusual, and it needs a yes."""
    others, own = diary.in_room[stay.room], diary.of_surgeon[case.surgeon]
    before = max((o for o in others if o.start < stay.start), key=lambda o: o.start, default=None)
    after = min((o for o in others if o.start > stay.start), key=lambda o: o.start, default=None)
    is_beside = any(other and other.case.surgeon == case.surgeon for other in (before, after))
    is_usual = not case.usual_rooms or stay.room in case.usual_rooms or any(o.room == stay.room for o in own)
    return not own, not is_beside, not is_usual, bool(_owners(diary, case, stay))


def _owners(diary: OpenTime, case: NewCase, stay: Stay) -> list[str]:
    return [
        owner
        for room, owner, since, until in diary.releasable
        if room == stay.room and since < diary.moment(stay.end) and diary.moment(stay.start) < until
        if name_key(owner) not in map(name_key, (case.surgeon, case.service or ""))
    ]


@dataclass(frozen=True)
class Offer:
    diary: OpenTime
    stay: Stay
    shift: int
    """Its room's, with the case in it."""
    price: Price
    notes: tuple[str, ...]
    needs_yes_from: str | None
    """The owner of a session that could be released, if the slot lies in one that is not the case's own."""

    @classmethod
    def of(
        cls, diary: OpenTime, case: NewCase, stay: Stay, shift: int, price: Price, *, is_off_day: bool = False
    ) -> "Offer":
        """`is_off_day` is for a surgeon whose only cases in the diary are other offers."""
        has_no_case, is_apart, is_unusual, _ = preference(diary, case, stay)
        is_off_day |= has_no_case
        notes = {
            "next to the surgeon's list": not is_apart and not is_off_day,
            "the surgeon operates that day": is_apart and not is_off_day,
            "the surgeon has no list that day": is_off_day,
            "not a usual room": is_unusual,
            "opens a room": stay.room not in diary.shifts,
            "needs the long shift": stay.room in diary.shifts and price.staffed_minutes > 0,
        }
        shown = tuple(note for note, is_so in notes.items() if is_so)
        return cls(
            diary, stay, shift, price, shown, ", ".join(dict.fromkeys(_owners(diary, case, stay))) or None
        )

    @property
    def start(self) -> datetime:
        return self.diary.moment(self.stay.start)

    @property
    def end(self) -> datetime:
        return self.diary.moment(self.stay.end)

    @property
    def cost(self) -> float:
        return round(float(self.price.cost), 2)
