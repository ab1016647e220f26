"""Says what has changed under a draft, and under an accepted plan."""

from collections.abc import Iterator

from pipelines.days.record import DayRecord, Fixed
from pipelines.days.requests import Places
from pipelines.days.reserved import is_reserved
from pipelines.planner.drafts import Basis
from pipelines.pricing.judging import judge
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import duration, short_date
from pipelines.wording.problems import Problem, in_words


def changes_since(basis: Basis, day: DayRecord) -> list[str]:
    """How the day differs from the one that a draft was made from."""
    now, accepted, found = Basis.of(day), day.acceptance, []
    if basis.acceptance != now.acceptance:
        when = accepted and f"{accepted.at:%H:%M} on {short_date(accepted.at)}"
        by = accepted and (accepted.by or "Someone")
        found.append(f"{by} accepted a plan at {when}." if accepted else "The accepted plan was taken back.")
    of_bookings = list(_booking_changes(basis, now, DayWords(day)))
    if not of_bookings and not day.has_digest(basis.digest):
        of_bookings = ["The hospital's rules for this day changed."]
    return found + of_bookings


def _booking_changes(before: Basis, now: Basis, words: DayWords) -> Iterator[str]:
    for id_ in sorted(before.bookings.keys() | now.bookings.keys()):
        old, new = before.bookings.get(id_), now.bookings.get(id_)
        known = new or before.bookings[id_]
        case = f"{words.title(id_)} ({known.surgeon})"
        if is_reserved(id_) and not (old and new):
            yield f"{case} at {words.where(known.place)} {'is new' if new else 'has gone'}."
        elif new is None:
            yield f"{case} was cancelled, or is no longer this day's to plan."
        elif old is None:
            how = "is an add-on" if id_ in words.day.add_ons else "was added"
            yield f"{case} {how}, booked for {words.where(new.place)}."
        else:
            if id_ in now.rebooked and now.rebooked[id_] != before.rebooked.get(id_):
                yield f"{case} was rebooked by the office to {words.where(now.rebooked[id_])}."
            elif new.place != old.place:
                yield f"{case} was rebooked from {words.where(old.place)} to {words.where(new.place)}."
            if new.minutes != old.minutes:
                yield f"{case} now takes {duration(new.minutes)}, not {duration(old.minutes)}."
            if new.surgeon != old.surgeon:
                yield f"{case} was {old.surgeon}'s before."


def late_clashes(day: DayRecord) -> list[Problem]:
    """What goes wrong if the accepted plan stands, and all that has changed since stays as booked."""
    if not day.changed_since_accepted:
        return []
    standing = judge(day, day.standing)
    faults = (*standing.problems, *standing.clashes)
    return in_words(
        standing, [fault for fault in faults if day.changed_since_accepted.intersection(fault.cases)]
    )


def since_accepted(day: DayRecord, plan: Places) -> Iterator[str]:
    """Each way in which the plan differs from the accepted one, and the clashes that made it so."""
    if day.acceptance is None:
        return
    words, accepted = DayWords(day), day.acceptance.places
    for id_, place in plan.items():
        if id_ not in accepted:
            what = "is" if is_reserved(id_) else "is an add-on," if id_ in day.add_ons else "is new, and goes"
            yield f"{words.subject(id_)} {what} at {words.where(place)}."
        elif day.cases[id_].fixed and place != accepted[id_]:
            yield (
                f"{words.subject(id_)} was rebooked by the office to {words.where(place)}, and stays there. "
                f"It was accepted at {words.where(accepted[id_])}."
            )
    yield from (f"That clashed with the accepted plan: {problem.text}" for problem in late_clashes(day))
    for id_, place in plan.items():
        if id_ not in accepted:
            continue
        if place == accepted[id_]:
            if id_ in day.changed_since_accepted:
                yield f"{words.subject(id_)} has a new length or surgeon, and stays at {words.where(place)}."
        elif day.fixed.get(id_) is Fixed.BEGUN:
            yield (
                f"{words.subject(id_)} stays at {words.where(place)}. Its move to "
                f"{words.where(accepted[id_])} had not been entered when its time came."
            )
        elif id_ not in day.fixed:
            yield f"{words.subject(id_)} moves from {words.where(accepted[id_])} to {words.where(place)}."
    for id_ in sorted(accepted.keys() - day.cases.keys()):
        was = "held" if is_reserved(id_) else "booked"
        yield f"{words.title(id_)}, at {words.where(accepted[id_])}, is no longer {was}."
