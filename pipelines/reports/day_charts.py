"""A day's charts, as booked and as planned, on the same axes."""

import math
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

import leather
from markupsafe import Markup

from pipelines.days.sessions import Session
from pipelines.reports.canvas import clock_span, inline
from pipelines.reports.charts import SCENARIOS, amounts
from pipelines.reports.gantt import WIDTH, Bar, Lane, gantt_chart, without_shared_words
from pipelines.reports.rows import Row, Tables
from pipelines.wording.formatting import clock, duration, minutes_between, natural_order, percent

# Both charts of this many rooms fit on one printed page.
ROOMS_PER_PAIR, ROOMS_PER_PAIR_WITH_OWNERS = 22, 15
NOTE_SHARE = 0.09
BEDS_HEIGHT = 220
_TITLES = {"before": "Rooms as booked", "after": "Rooms in the new plan"}


@dataclass(frozen=True, slots=True)
class Pair:
    rooms: Sequence[str]
    charts: Mapping[str, Markup]
    """By scenario."""


def gantt_pairs(tables: Tables, scenarios: Sequence[str], marked: Collection[str]) -> Iterator[Pair]:
    """The scenarios' charts, for each group of rooms. `marked` holds the ids of the cases to stress."""
    [day], cases = tables["day"], tables["cases"]
    labels = without_shared_words({case.surgeon for case in cases})
    outlooks = {(row.scenario, row.case_id): row for row in tables["outlooks"]}
    staffed = {(row.scenario, row.room): row for row in tables["rooms"] if row.scenario in scenarios}
    captions = {row.case_id: row.procedure or row.service for row in tables["procedures"]}
    bars: dict[tuple[str, str], list[Bar]] = {}
    for case in cases:
        for scenario in scenarios:
            room, start = _place(case, scenario)
            outlook = outlooks.get((scenario, case.case_id))
            bar = _bar(day, case, start, outlook, labels[case.surgeon], case.case_id in marked)
            if caption := captions.get(case.case_id):
                bar = replace(bar, caption=caption, details=f"{bar.details}; {caption}")
            bars.setdefault((scenario, room), []).append(bar)

    everything = [bar for own in bars.values() for bar in own]

    def minutes(*moments: datetime) -> tuple[int, int]:
        since, until = (minutes_between(day.day_start, moment) for moment in moments)
        return since, until

    paid = {key: tuple(map(minutes, row.paid_from, row.paid_until)) for key, row in staffed.items()}
    edges = [minute for own in paid.values() for interval in own for minute in interval]
    sessions: dict[str, list[Session]] = {}
    for row in tables["sessions"]:
        sessions.setdefault(row.room, []).append(
            Session(*minutes(row.session_start, row.session_end), row.owner)
        )
    first = min(0, *edges, *(bar.start for bar in everything))
    ends = (max([bar.end, *(bar.likely_ends or ())]) for bar in everything)
    last = max([*edges, *ends])
    times = clock_span(day.day_start, first, last + (round(NOTE_SHARE * (last - first)) if outlooks else 10))

    def lane(scenario: str, room: str) -> Lane:
        if (own := staffed.get((scenario, room))) is None:
            # A case that came later may have its booking in a room that the booked day is not charged for.
            later = bars.get((scenario, room), ())
            return Lane(room, None, later, "came later" if later else "", sessions.get(room, ()))
        note = "" if own.overrun_chance_pct is None else f"{percent(own.overrun_chance_pct)} risk"
        return Lane(room, paid[scenario, room], bars.get((scenario, room), ()), note, sessions.get(room, ()))

    rooms = sorted({room for _, room in staffed}, key=natural_order)
    most = ROOMS_PER_PAIR_WITH_OWNERS if sessions else ROOMS_PER_PAIR
    size = math.ceil(len(rooms) / math.ceil(len(rooms) / most))
    for index in range(0, len(rooms), size):
        group = rooms[index : index + size]
        lanes = {scenario: [lane(scenario, room) for room in group] for scenario in scenarios}
        yield Pair(group, {name: gantt_chart(own, times, _TITLES[name]) for name, own in lanes.items()})


def _place(case: Row, scenario: str) -> tuple[str, datetime]:
    return (case.new_room, case.new_start) if scenario == "after" else (case.booked_room, case.booked_start)


def _bar(day: Row, case: Row, start: datetime, outlook: Row | None, label: str, is_marked: bool) -> Bar:
    minute, ends = minutes_between(day.day_start, start), None
    details = f"{case.case_id}: {case.surgeon}, {clock(start, day.surgery_date)}, "
    details += duration(case.planned_minutes) + ", urgent or late" * case.is_held
    if outlook:
        likely, late = outlook.likely_end, outlook.late_end
        ends = minutes_between(day.day_start, likely), minutes_between(day.day_start, late)
        details += f"; likely to end at {clock(likely, day.surgery_date)}"
        details += f", and nine times in ten by {clock(late, day.surgery_date)}"
    return Bar(
        case.case_id,
        minute,
        minute + case.planned_minutes,
        label,
        details,
        is_marked,
        ends,
        kind="add-on" * case.is_held,
    )


@dataclass(frozen=True, slots=True)
class Beds:
    peaks: Mapping[str, int]
    chart: Markup


def recovery_beds(day: Row, cases: list[Row], scenarios: Sequence[str]) -> Beds | None:
    """Beds in use if every case takes its booked length. None where no recovery time is known."""
    changes: dict[str, Counter[int]] = {scenario: Counter() for scenario in scenarios}
    for case in cases:
        for scenario in scenarios if case.recovery_minutes else ():
            end = minutes_between(day.day_start, _place(case, scenario)[1]) + case.planned_minutes
            changes[scenario][end] += 1
            changes[scenario][end + case.recovery_minutes] -= 1
    if not changes["before"]:
        return None
    minutes = [minute for own in changes.values() for minute in own]
    first, last = min(0, *minutes), max(minutes) + 10
    chart, peaks = leather.Chart(), {}
    for scenario, _, colour, dashes in SCENARIOS[: len(scenarios)]:
        points = [(first, 0)]
        for minute, change in sorted(changes[scenario].items()):
            in_use = points[-1][1]
            points += [(minute, in_use), (minute, in_use + change)]
        peaks[scenario] = max(beds for _, beds in points)
        name = "New plan" if scenario == "after" else "As booked"
        chart.add_line(points, name=name, stroke_color=colour, stroke_dasharray=dashes)
    if (cap := day.recovery_beds) is not None:
        chart.add_line([(first, cap), (last, cap)], name="Beds", stroke_color="#1c232b", width=1)
    chart.set_x_scale(clock_span(day.day_start, first, last))
    chart.set_y_scale(amounts([*peaks.values(), cap or 0]))
    return Beds(peaks, inline(chart, WIDTH, BEDS_HEIGHT, "Patients in recovery by time of day"))
