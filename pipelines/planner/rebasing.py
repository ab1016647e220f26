"""Keeps a draft in step with the warehouse, and says what has changed under it."""

from collections.abc import Collection, Iterator

from pipelines.decisions.reserved_slots import is_hold
from pipelines.planner.drafts import Basis, Draft, Step
from pipelines.planner.published import PublishedDay
from pipelines.wording.formatting import duration, short_date


def new_draft(day: PublishedDay, calls: Step | None = None) -> Draft:
    """From the published plan. Calls already made stay made."""
    # Where no plan fits an accepted day's pins any more, the accepted plan is still the place to start.
    source = day.accepted if day.facts.kept_as_booked else day.schedule
    step = Step(label="", places={id_: source.get(id_, day.booked[id_]) for id_ in day.cases}, pins=day.pins)
    if calls:
        step = step.then("", agreed=calls.agreed, refused=calls.refused, offers=calls.offers)
    return Draft(basis=Basis.of(day), steps=[step])


def has_own_work(draft: Draft, day: PublishedDay) -> bool:
    """A yes to the advised plan is work too, as new advice could undo it."""
    has_agreements = bool(draft.step.agreed) and not day.facts.acceptance
    return has_agreements or not draft.step.has_plan_of(new_draft(day).step)


def caught_up(draft: Draft, day: PublishedDay, unsaved: Collection[str]) -> Draft:
    """The same draft if nothing has happened. One with work of its own is never replaced unasked."""
    for id_, step in list(draft.sent.items()):
        if id_ in day.submissions or id_ not in unsaved:
            draft = _after_saving(draft, day, id_, step)
    news = list(changes(draft, day))
    if not draft.is_edited and not draft.sent:
        fresh = new_draft(day, draft.step)
        if news or not fresh.step.has_plan_of(draft.step):
            return fresh.model_copy(update={"news": news})
    return draft


def _after_saving(draft: Draft, day: PublishedDay, id_: str, step: Step | None) -> Draft:
    """The draft's own acceptance is no news to it."""
    draft = draft.model_copy(update={"sent": {key: own for key, own in draft.sent.items() if key != id_}})
    if step is None:
        return draft if day.facts.acceptance else new_draft(day, draft.step)
    if day.facts.acceptance and day.submissions[-1:] == (id_,):
        draft.basis = draft.basis.model_copy(update={"acceptance": day.facts.acceptance})
        if draft.step.has_plan_of(step):
            draft.steps, draft.at, draft.is_edited = (
                [draft.step.then("", by_hand=frozenset(), replan="")],
                0,
                False,
            )
    return draft


def carried_over(draft: Draft, day: PublishedDay) -> Draft:
    """The manager's plan and pins on the day as it now is. A new or rebooked case goes where it is booked."""
    step, before = draft.step, draft.basis.bookings

    def follows_booking(id_: str) -> bool:
        if id_ not in before or id_ in day.inputs.held:
            return True
        return step.places[id_] == before[id_].place and id_ not in step.pins.cases

    places = {id_: day.booked[id_] if follows_booking(id_) else step.places[id_] for id_ in day.cases}
    pins, by_hand = step.pins.bearing_on(day.inputs.day), step.by_hand.intersection(day.cases)
    step = step.then("", places=places, pins=pins, by_hand=by_hand, replan="")
    return Draft(basis=Basis.of(day), steps=[step], sent=draft.sent)


def changes(draft: Draft, day: PublishedDay) -> Iterator[str]:
    """How the day differs from the one that the draft was made from."""
    facts = day.facts
    if draft.basis.acceptance != facts.acceptance:
        if facts.acceptance is None:
            yield "The accepted plan was taken back."
        else:
            when = f"{facts.accepted_at:%H:%M} on {short_date(facts.accepted_at)}"
            yield f"{facts.accepted_by or 'Someone'} accepted a plan at {when}."
    if draft.basis.digest != day.inputs.digest:
        yield from list(_booking_changes(draft, day)) or ["The hospital's rules for this day changed."]


def _booking_changes(draft: Draft, day: PublishedDay) -> Iterator[str]:
    before, now = draft.basis.bookings, Basis.of(day).bookings
    for id_ in sorted(before.keys() | now.keys()):
        old, new = before.get(id_), now.get(id_)
        case = f"{day.title(id_)} ({(new or before[id_]).surgeon})"
        if is_hold(id_) and not (old and new):
            yield f"{case} at {day.where((new or before[id_]).place)} {'is new' if new else 'has gone'}."
        elif new is None:
            yield f"{case} was cancelled, or is no longer this day's to plan."
        elif old is None:
            how = "is an add-on" if id_ in day.inputs.held else "was added"
            yield f"{case} {how}, booked for {day.where(new.place)}."
        else:
            if new.place != old.place:
                yield f"{case} was rebooked from {day.where(old.place)} to {day.where(new.place)}."
            if new.minutes != old.minutes:
                yield f"{case} now takes {duration(new.minutes)}, not {duration(old.minutes)}."
            if new.surgeon != old.surgeon:
                yield f"{case} was {old.surgeon}'s before."
