"""Draws rooms over time. It reads no table, so any placement of a day's cases can be drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement

import leather
from markupsafe import Markup

from pipelines.days.sessions import Session
from pipelines.reports.canvas import FONT_SIZE, MARGIN_SHARE, Span, inline

WIDTH = 1000
DAY_MINUTES = 24 * 60
ROW_HEIGHT = 24
OWNER_HEIGHT = 11
LABEL_LETTER_WIDTH = 6.8
LONGEST_ROOM_NAME = 24


@dataclass(frozen=True, slots=True)
class Bar:
    """A case. Times are minutes from the day's start."""

    case_id: str
    start: int
    end: int
    label: str
    details: str
    is_marked: bool = False
    likely_ends: tuple[int, int] | None = None
    """Its median end and its late end."""
    is_pinned: bool = False
    is_at_fault: bool = False
    caption: str = ""
    """It follows the label, where the bar has room."""
    kind: str = ""
    """A class for its style, such as `add-on`."""


@dataclass(frozen=True, slots=True)
class Lane:
    room: str
    paid: Sequence[tuple[int, int]] | None
    """When it is staffed: its shift, or its paid sessions. None for a room that is not."""
    bars: Sequence[Bar]
    note: str = ""
    """A few letters at the right edge."""
    sessions: Sequence[Session] = ()
    """The rota's, paid or not."""


RULER = Lane("", None, ())
"""A row of clock times, for a chart too tall to be seen with its axis."""


def gantt_chart(lanes: Sequence[Lane], times: Span, description: str, *, is_editable: bool = False) -> Markup:
    """In an editable chart each case takes the focus, and each room is a target to drop one on."""
    chart = leather.Chart()
    chart.set_x_scale(times)
    # Row numbers go down from -1, as leather stresses the grid line at 0.
    rows = dict(zip(range(-1, -len(lanes) - 1, -1), lanes, strict=True))
    chart.set_y_scale(Span(-len(lanes) - 0.5, -0.5, list(rows), lambda row: _shortened(rows[int(row)].room)))
    chart.add_series(leather.Series([(0, row, lane) for row, lane in rows.items()]), _Rooms(is_editable))
    frame = round(2 * MARGIN_SHARE * WIDTH) + FONT_SIZE + 8
    has_owners = any(session.owner for lane in lanes for session in lane.sessions)
    svg = inline(chart, WIDTH, (ROW_HEIGHT + OWNER_HEIGHT * has_owners) * len(lanes) + frame, description)
    # A screen reader does not look inside an image.
    return svg.replace(Markup('role="img"'), Markup('role="group"'), 1) if is_editable else svg


class _Rooms(leather.Shape):
    """Each room's sessions as outlines, its staffed time as a band, and its cases on top."""

    def __init__(self, is_editable: bool) -> None:
        self._is_editable = is_editable

    def validate_series(self, series: leather.Series) -> None:
        """Only `gantt_chart` makes the series."""

    def to_svg(
        self, width: float, height: float, x_scale: Span, y_scale: Span, series: Any, palette: Any
    ) -> Element:
        group = Element("g")
        if self._is_editable:
            day_width = x_scale.project(DAY_MINUTES, 0, width) - x_scale.project(0, 0, width)
            group.set("data-minute-width", f"{day_width / DAY_MINUTES:.5f}")

        def box(kind: str, start: int, end: int, top: float, tall: float) -> tuple[Element, float, float]:
            left = x_scale.project(start, 0, width)
            wide = x_scale.project(end, 0, width) - left
            place = {"x": f"{left:g}", "y": f"{top:.1f}", "width": f"{wide:.1f}", "height": f"{tall:.1f}"}
            return SubElement(group, "rect", {"class": kind, **place}), left, wide

        def write(kind: str, text: str, left: float, middle: float) -> None:
            SubElement(
                group, "text", {"class": kind, "x": f"{left + 3:.0f}", "y": f"{middle + 4:.0f}"}
            ).text = text

        for _, row, room in (datum.row for datum in series.data()):
            paid, bars, middle = room.paid, room.bars, y_scale.project(row, height, 0)
            if room is RULER:
                for tick in x_scale.ticks():
                    write(
                        "hour", x_scale.format_tick(tick, 0, 0), x_scale.project(tick, 0, width) - 3, middle
                    )
                continue
            if self._is_editable:
                strip = {
                    "y": f"{middle - ROW_HEIGHT / 2:.1f}",
                    "width": f"{width:g}",
                    "height": str(ROW_HEIGHT),
                }
                SubElement(group, "rect", {"class": "lane", "data-room": room.room, **strip})
            band = middle - ROW_HEIGHT / 2 + 1, ROW_HEIGHT - 2
            for since, until in _within(paid or (), x_scale):
                box("shift", since, until, *band)
            for session in room.sessions:
                for since, until in _within([session[:2]], x_scale):
                    _, left, wide = box("session", since, until, *band)
                    if owner := _fitted(session.owner or "", int(wide / LABEL_LETTER_WIDTH)):
                        write("owner", owner, left - 2, band[0] - 6)
            if paid is None and not bars:
                first = room.sessions[0].since if room.sessions else 0
                write("closed", room.note or "not staffed", max(0, x_scale.project(first, 0, width)), middle)
                continue
            for bar, level, levels in _stacked(bars):
                tall = (ROW_HEIGHT - 6) / levels
                top = middle - ROW_HEIGHT / 2 + 3 + level * tall
                kind = "case" + " moved" * bar.is_marked + " fault" * bar.is_at_fault
                rect, left, wide = box(f"{kind} {bar.kind}".strip(), bar.start, bar.end, top, tall)
                rect.set("data-case", bar.case_id)
                SubElement(rect, "title").text = bar.details
                if self._is_editable:
                    rect.attrib |= {"tabindex": "0", "role": "button", "data-start": str(bar.start)}
                if bar.is_pinned:
                    centre = {"cx": f"{left + wide - 5:.1f}", "cy": f"{top + min(5, tall / 2):.1f}"}
                    SubElement(group, "circle", {"class": "pin", "r": "3", **centre})
                if levels <= 2 and (label := _label(bar, int((wide - 4) / LABEL_LETTER_WIDTH))):
                    write("name" if levels == 1 else "name thin", label, left, top + tall / 2 - levels + 1)
            foot = middle + ROW_HEIGHT / 2 - 3
            for ends in ((bar.end, *bar.likely_ends) for bar in bars if bar.likely_ends):
                booked, likely, late = (x_scale.project(minute, 0, width) for minute in ends)
                if likely > booked:
                    SubElement(group, "path", {"class": "overrun", "d": f"M{booked:g} {foot:.1f}H{likely:g}"})
                SubElement(group, "path", {"class": "likely", "d": f"M{likely:g} {foot - 5:.1f}v5H{late:g}"})
            if room.note:
                write("margin", room.note, width - 6, middle)
            if paid and any(bar.end > paid[-1][1] for bar in bars):
                end = x_scale.project(paid[-1][1], 0, width)
                SubElement(
                    group,
                    "path",
                    {"class": "end", "d": f"M{end:g} {middle - ROW_HEIGHT / 2:.1f}v{ROW_HEIGHT}"},
                )
        return group


def _within(spans: Sequence[tuple[int, int]], times: Span) -> list[tuple[int, int]]:
    """The parts that the chart shows."""
    parts = ((times.clipped(since), times.clipped(until)) for since, until in spans)
    return [(since, until) for since, until in parts if since < until]


def _stacked(bars: Sequence[Bar]) -> Iterator[tuple[Bar, int, int]]:
    """Each bar with its level and the number of levels, so that cases booked at once all show."""
    run: list[tuple[Bar, int]] = []
    level_ends: list[int] = []
    for bar in sorted(bars, key=lambda bar: bar.start):
        if all(end <= bar.start for end in level_ends):
            yield from ((*placed, len(level_ends)) for placed in run)
            run, level_ends = [], []
        level = next((level for level, end in enumerate(level_ends) if end <= bar.start), len(level_ends))
        level_ends[level : level + 1] = [bar.end]
        run.append((bar, level))
    yield from ((*placed, len(level_ends)) for placed in run)


def _label(bar: Bar, letters: int) -> str:
    label = "! " * bar.is_at_fault + bar.label
    caption = _fitted(bar.caption, letters - len(label) - 2)
    return f"{label} · {caption}" if caption else _fitted(label, letters)


def _fitted(label: str, letters: int) -> str:
    if len(label) <= letters:
        return label
    return f"{label[: letters - 2]}…" if letters >= 5 else ""


def _shortened(room: str) -> str:
    """Long room names tend to differ at their ends."""
    half = LONGEST_ROOM_NAME // 2
    return room if len(room) <= LONGEST_ROOM_NAME else f"{room[: half - 1]}…{room[-half:]}"


def without_shared_words(names: set[str]) -> dict[str, str]:
    """Drop opening words that every name has, such as "Dr ", as a bar has room for few letters."""
    words = {name: name.split(" ") for name in names}
    shared = 0
    while (
        all(len(own) > shared + 1 for own in words.values())
        and len({own[shared] for own in words.values()}) == 1
    ):
        shared += 1
    return {name: " ".join(own[shared:]) for name, own in words.items()}
