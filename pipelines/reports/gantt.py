"""A day's rooms over time, as booked and as planned, on the same axes."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import leather
from markupsafe import Markup

from pipelines.reports.canvas import FONT_SIZE, MARGIN_SHARE, Span, clock_span, inline
from pipelines.reports.formatting import clock, duration, minutes_between, natural_order
from pipelines.reports.rows import Row

WIDTH = 1000
ROW_HEIGHT = 24
LABEL_LETTER_WIDTH = 6.8
LONGEST_ROOM_NAME = 24
# Both charts of this many rooms fit on one printed page.
ROOMS_PER_PAIR = 22


@dataclass(frozen=True, slots=True)
class Bar:
    room: str
    start: int
    end: int
    label: str
    details: str
    is_marked: bool


@dataclass(frozen=True, slots=True)
class Pair:
    rooms: Sequence[str]
    before: Markup
    after: Markup


def gantt_pairs(day: Row, cases: list[Row], staffed: list[Row], marked: Collection[str]) -> Iterator[Pair]:
    """The before and after charts, for each group of rooms. `marked` holds the ids of the cases to stress."""
    labels = _without_shared_words({case.surgeon for case in cases})

    def bar(case: Row, room: str, start: datetime) -> Bar:
        minute = minutes_between(day.day_start, start)
        when = f"{clock(start, day.surgery_date)}, {duration(case.planned_minutes)}"
        details = f"{case.case_id}: {case.surgeon}, {when}"
        return Bar(
            room, minute, minute + case.planned_minutes, labels[case.surgeon], details, case.case_id in marked
        )

    bars = {
        "before": [bar(case, case.booked_room, case.booked_start) for case in cases],
        "after": [bar(case, case.new_room, case.new_start) for case in cases],
    }
    everything = bars["before"] + bars["after"]
    first = min(0, *(bar.start for bar in everything))
    last = max(*(room.shift_minutes for room in staffed), *(bar.end for bar in everything))
    times = clock_span(day.day_start, first, last + 10)

    def chart(scenario: str, rooms: Sequence[str], description: str) -> Markup:
        shifts = {room.room: room.shift_minutes for room in staffed if room.scenario == scenario}
        return _chart(rooms, shifts, bars[scenario], times, description)

    rooms = sorted({room.room for room in staffed}, key=natural_order)
    size = math.ceil(len(rooms) / math.ceil(len(rooms) / ROOMS_PER_PAIR))
    for start in range(0, len(rooms), size):
        group = rooms[start : start + size]
        yield Pair(
            group, chart("before", group, "Rooms as booked"), chart("after", group, "Rooms in the new plan")
        )


def _chart(
    rooms: Sequence[str], shifts: dict[str, int], bars: list[Bar], times: Span, description: str
) -> Markup:
    chart = leather.Chart()
    chart.set_x_scale(times)
    # Row numbers go down from -1, as leather stresses the grid line at 0.
    rows = range(-1, -len(rooms) - 1, -1)
    names = {row: _shortened(room) for row, room in zip(rows, rooms, strict=True)}
    chart.set_y_scale(Span(rows[-1] - 0.5, -0.5, rows, lambda row: names[int(row)]))
    lanes = [
        (0, row, shifts.get(room), [bar for bar in bars if bar.room == room])
        for row, room in zip(rows, rooms, strict=True)
    ]
    chart.add_series(leather.Series(lanes), _Rooms())
    frame = round(2 * MARGIN_SHARE * WIDTH) + FONT_SIZE + 8
    return inline(chart, WIDTH, ROW_HEIGHT * len(rooms) + frame, description)


class _Rooms(leather.Shape):
    """Each room's shift as a band, and its cases on top."""

    def validate_series(self, series: leather.Series) -> None:
        """Only `_chart` makes the series."""

    def to_svg(
        self, width: float, height: float, x_scale: Span, y_scale: Span, series: Any, palette: Any
    ) -> Element:
        group = Element("g")

        def box(kind: str, start: int, end: int, top: float, tall: float) -> tuple[Element, float, float]:
            left = x_scale.project(start, 0, width)
            wide = x_scale.project(end, 0, width) - left
            place = {"x": f"{left:g}", "y": f"{top:.1f}", "width": f"{wide:.1f}", "height": f"{tall:.1f}"}
            return SubElement(group, "rect", {"class": kind, **place}), left, wide

        def write(kind: str, text: str, left: float, middle: float) -> None:
            SubElement(
                group, "text", {"class": kind, "x": f"{left + 3:.0f}", "y": f"{middle + 4:.0f}"}
            ).text = text

        for _, row, shift, bars in (datum.row for datum in series.data()):
            middle = y_scale.project(row, height, 0)
            if shift is None:
                write("closed", "not staffed", x_scale.project(0, 0, width), middle)
                continue
            box("shift", 0, shift, middle - ROW_HEIGHT / 2 + 1, ROW_HEIGHT - 2)
            for bar, lane, lanes in _stacked(bars):
                tall = (ROW_HEIGHT - 6) / lanes
                top = middle - ROW_HEIGHT / 2 + 3 + lane * tall
                rect, left, wide = box(
                    "case moved" if bar.is_marked else "case", bar.start, bar.end, top, tall
                )
                SubElement(rect, "title").text = bar.details
                if lanes == 1 and (label := _fitted(bar.label, int((wide - 4) / LABEL_LETTER_WIDTH))):
                    write("name", label, left, middle)
            if any(bar.end > shift for bar in bars):
                end = x_scale.project(shift, 0, width)
                SubElement(
                    group,
                    "path",
                    {"class": "end", "d": f"M{end:g} {middle - ROW_HEIGHT / 2:.1f}v{ROW_HEIGHT}"},
                )
        return group


def _stacked(bars: list[Bar]) -> Iterator[tuple[Bar, int, int]]:
    """Each bar with its lane and the number of lanes, so that cases booked at once do not hide each other."""
    run: list[tuple[Bar, int]] = []
    lane_ends: list[int] = []
    for bar in sorted(bars, key=lambda bar: bar.start):
        if all(end <= bar.start for end in lane_ends):
            yield from ((*placed, len(lane_ends)) for placed in run)
            run, lane_ends = [], []
        lane = next((lane for lane, end in enumerate(lane_ends) if end <= bar.start), len(lane_ends))
        lane_ends[lane : lane + 1] = [bar.end]
        run.append((bar, lane))
    yield from ((*placed, len(lane_ends)) for placed in run)


def _without_shared_words(names: set[str]) -> dict[str, str]:
    """Drop opening words that every name has, such as "Dr ", as a bar has room for few letters."""
    words = {name: name.split(" ") for name in names}
    shared = 0
    while (
        all(len(own) > shared + 1 for own in words.values())
        and len({own[shared] for own in words.values()}) == 1
    ):
        shared += 1
    return {name: " ".join(own[shared:]) for name, own in words.items()}


def _fitted(label: str, letters: int) -> str:
    if len(label) <= letters:
        return label
    return f"{label[: letters - 2]}…" if letters >= 5 else ""


def _shortened(room: str) -> str:
    """Long room names tend to differ at their ends."""
    half = LONGEST_ROOM_NAME // 2
    return room if len(room) <= LONGEST_ROOM_NAME else f"{room[: half - 1]}…{room[-half:]}"
