"""How today's board would have done on past days, seeing every half hour only what was known by then.

    python -m tests.benchmarks.live_day EXTRACT SETTINGS [--procedure HEADER]

The extract needs actual times. Finishes are judged against the record. The proposals are judged by replaying
each day here at its actual lengths, apart from the product's evaluator, once with the moves and once without.
The exit status is 1 if a target is missed.
"""

import argparse
import shutil
import sys
import tempfile
from collections import defaultdict
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from pathlib import Path
from statistics import mean, stdev

from pipelines.days.loading import load_days
from pipelines.days.record import MINUTE
from pipelines.days.staging import stage_cases
from pipelines.decisions.board_notes import BoardNotes
from pipelines.intake.ingest import ingest
from pipelines.live.facts import live_day
from pipelines.live.moves import proposals
from pipelines.live.outlook import Outlook
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from tests.benchmarks.real_day import site_for

NOTICE_MINUTES, HALF_HOUR = 30, timedelta(minutes=30)


def past_days(root, args):
    site = site_for(root, args, "expected_cost")
    shutil.copy2(args.extract, site.folder.inbox)
    settings = load_settings(site.folder.settings)
    with open_store(site.folder) as store:
        ingest(store, site.folder, settings)
        stage_cases(store, settings)
        days = [day for name in settings.hospital for day in load_days(store, name, date.min, date.max)]
    on_record = [d for d in days if d.cases and all(b.actual_minutes for b in d.bookings.values())]
    return on_record[args.history_days :]


def known_at(day, spans, now):
    """The record without any time that is later than now. `spans` has each case's start and end."""

    def known(booking):
        start, end = map(day.moment, spans[booking.id])
        booking = booking._replace(actual_start=None, actual_minutes=None, actual_end=None, progress=None)
        booking = booking._replace(actual_start=start) if start <= now else booking
        return booking._replace(actual_minutes=(end - start) // MINUTE) if end <= now else booking

    return replace(day, bookings={id_: known(booking) for id_, booking in day.bookings.items()})


def half_hours(day):
    return (day.day_start + step * HALF_HOUR for step in range(25))


def usual_finish(day, spans, room, now):
    """The booked time less the time elapsed, and then each waiting case with its booked turnover."""
    ready, end = now, now
    for booking in sorted((b for b in day.bookings.values() if b.place.room == room), key=lambda b: b.place):
        start, ended = spans[booking.id]
        if start > now:
            end = max(ready, now, day.minute(booking.place.start)) + booking.minutes
        else:
            end = ended if ended <= now else max(now, start + booking.minutes)
        ready = end + day.rules.turnover
    return end


def finishes(day):
    """For each half hour and unfinished room: the clock, both errors, and whether the interval held."""
    starts = {id_: day.minute(booking.actual_start) for id_, booking in day.bookings.items()}
    spans = {id_: (start, start + day.bookings[id_].actual_minutes) for id_, start in starts.items()}
    for now in half_hours(day):
        outlook = Outlook(live_day(known_at(day, spans, now), now))
        for room, cases in outlook.in_room.items():
            if cases and (actual := max(spans[case.id][1] for case in cases)) > day.minute(now):
                finish, usual = outlook.finish(room), usual_finish(day, spans, room, day.minute(now))
                is_held = finish.early <= actual <= finish.late
                yield now.time(), abs(finish.likely - actual), abs(usual - actual), is_held


def replayed(day, begun):
    """Each case that has not begun waits for its time, its room and its surgeon."""
    places = day.placement({i: day.current.get(i, booking.place) for i, booking in day.bookings.items()})
    free, spans = defaultdict(lambda: -1440), {}
    for id_ in sorted(places, key=lambda id_: (id_ not in begun, begun.get(id_, places[id_][1]))):
        (room, start), booking = places[id_], day.bookings[id_]
        start += day.pace[1] * (("room", room) not in free)
        start = begun.get(id_, max(start, free["room", room], free["surgeon", booking.surgeon]))
        spans[id_] = start, (end := start + booking.actual_minutes)
        free["room", room], free["surgeon", booking.surgeon] = end + day.rules.turnover + day.pace[0], end
    return places, spans


def overtime(paid, places, spans):
    ends = {places[id_][0]: end for id_, (_, end) in sorted(spans.items(), key=lambda item: item[1][1])}
    return sum(max(0, end - paid[room][-1][1]) for room, end in ends.items() if room in paid)


def followed(day):
    """The overtime without and with the proposals, what they promised, and their number."""
    paid = live_day(day, datetime.combine(day.date, time())).paid
    notes = BoardNotes(paid={r: [(day.moment(a), day.moment(b)) for a, b in own] for r, own in paid.items()})
    places, spans = replayed(day, {})
    without, promised, moves = overtime(paid, places, spans), 0, 0
    for now in half_hours(day):
        begun = {id_: start for id_, (start, _) in spans.items() if start <= day.minute(now)}
        for proposal in proposals(Outlook(live_day(known_at(day, spans, now), now, notes)), NOTICE_MINUTES):
            day = day.with_moves_on_day(day.places(proposal.moves))
            promised, moves = promised + proposal.saved_minutes, moves + 1
        places, spans = replayed(day, begun)
    return without, overtime(paid, places, spans), promised, moves


def report(days, name):
    found = [row for day in days for row in finishes(day)]
    print(f"{name}: {len(days)} days of {mean(len(day.bookings) for day in days):.0f} cases\n")
    print("| At | Rooms | Board's error | Usual error | Within the 80% interval |")
    figures = {}
    for label in ("09:00", "12:00", "14:00", "Every half hour"):
        if rows := [row[1:] for row in found if f"{row[0]:%H:%M}" == label or label[0] == "E"]:
            error, usual, held = figures[label] = [*map(mean, zip(*rows, strict=True))]
            print(f"| {label} | {len(rows)} | {error:.1f} | {usual:.1f} | {held:.1%} |")
    without, with_moves, promised, moves = zip(*map(followed, days), strict=True)
    saved = [before - after for before, after in zip(without, with_moves, strict=True)]
    print(
        f"\nOvertime a day: {mean(without):.1f} minutes. Following every proposal saves {mean(saved):.1f} "
        f"(give or take {2 * stdev(saved) / len(saved) ** 0.5:.1f}), of {mean(promised):.1f} promised, "
        f"with {mean(moves):.2f} moves a day. {sum(s > 0 for s in saved)} days gain, "
        f"and {sum(s < 0 for s in saved)} lose, at worst {-min(0, *saved)} minutes."
    )
    error, usual, held = figures["12:00"]
    targets = {
        "The board beats the usual estimate": error < usual,
        "75 to 85% are held": 0.75 <= held <= 0.85,
    }
    for target, is_met in targets.items():
        print(f"{target} at noon: {'met' if is_met else 'MISSED'}")
    return all(targets.values())


def main():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("extract", type=Path)
    parser.add_argument("settings", type=Path)
    parser.add_argument("--procedure", metavar="HEADER", help="its column, where the settings do not map it")
    parser.add_argument("--history-days", type=int, default=20, help="first days, which are not judged")
    parser.add_argument("--max-overtime", type=int, default=60)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        return 0 if report(past_days(Path(scratch), args), args.extract.name) else 1


if __name__ == "__main__":
    sys.exit(main())
