"""What an accepted day really saved, by the rooms and times on record."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipelines.pricing.comparison import Comparison, RoomTotals, booked_places, price_booked
from solver_core import Case, Day
from solver_core.interface import Actual, Evaluation


def banked_savings(
    accepted: Comparison, day: Day, bookings: Sequence[Case], record: Mapping[str, Actual]
) -> float | None:
    """The booked day's cost at actual lengths, less the recorded day's. None until the record is whole.

    `day` is the accepted one at its real pace, and `bookings` are the cases that went ahead, as last booked.
    """
    planned, last = {case.id: case for case in day.cases}, {case.id: case for case in bookings}
    went_ahead = [id_ for id_ in last if id_ in planned]
    if not went_ahead or any(id_ not in record for id_ in went_ahead):
        return None
    # A case that came later counts on both sides, if it needed a room in the daytime.
    added = [c for c in bookings if c.id not in planned and -c.minutes < (c.start or 0) < min(day.shifts)]
    record = {case.id: Actual(case.start or 0, case.minutes) for case in added} | dict(record)
    day = replace(day, cases=(*(planned[id_] for id_ in went_ahead), *added))

    options, plan = accepted.plan.options, accepted.plan.placement
    booked = price_booked(day, options)
    booked_shifts = {room.room: room.shift for room in (*booked.rooms, *accepted.before.rooms)}
    replayed, old = booked.on("actual", record), booked.placement
    on_record = booked_places(replace(day, cases=tuple(last[case.id] for case in day.cases)))

    def has_moved(id_: str) -> bool:
        """It was rebooked, or it began nearer to the plan's earlier start than to its booked one."""
        began, as_booked = record[id_].start, replayed.cases[id_].likely_end - record[id_].minutes
        new = plan.get(id_, old[id_])
        return on_record[id_] != old[id_] or (new[1] < old[id_][1] and began - new[1] < as_booked - began)

    def shift(room: str) -> int:
        """A room is taken as staffed to the plan only where it holds the plan's cases."""
        follows_plan = all((on_record[id_][0] == room) == (plan[id_][0] == room) for id_ in went_ahead)
        own = next((own.shift for own in accepted.plan.rooms if own.room == room), None)
        return (own if follows_plan else None) or booked_shifts.get(room) or own or min(day.shifts)

    # A room that ran as booked banks nothing, however its replay differs from its record.
    changed = {places[id_][0] for id_ in old if has_moved(id_) for places in (old, on_record)}
    before = {room.room: booked_shifts[room.room] for room in booked.rooms if room.room in changed}
    after = {room: shift(room) for room, _ in on_record.values() if room in changed}
    recorded, rates = Evaluation(day, options, on_record, "recorded", record), accepted.prices.rates
    return round(
        RoomTotals(replayed.evaluation, before).money(rates) - RoomTotals(recorded, after).money(rates), 2
    )
