"""What all charts share: leather's theme, an exact scale, and SVG to put inside a page."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from xml.etree import ElementTree

import leather
from markupsafe import Markup

# From Okabe and Ito's palette for colour-blind readers.
BLUE = "#0072b2"
VERMILION = "#d55e00"

MARGIN_SHARE = 0.018
FONT_SIZE = 12
LETTER_WIDTH = 7

# leather is styled through this module's attributes.
vars(leather.theme).update(
    margin=MARGIN_SHARE,
    background_color="none",
    tick_color="#dfe3e8",
    label_color="#434b55",
    axis_title_color="#434b55",
    axis_title_gap=18,
    **{
        f"{part}_font_{name}": value
        for part in ("tick", "axis_title", "legend")
        for name, value in [
            ("family", "inherit"),
            ("size", FONT_SIZE),
            ("char_height", FONT_SIZE),
            ("char_width", LETTER_WIDTH),
        ]
    },
)


class Span(leather.Scale):
    """A linear scale with just these ends. leather's own widens them, and writes 28 digits a coordinate."""

    def __init__(
        self, low: float, high: float, ticks: Sequence[float], label: Callable[[float], str]
    ) -> None:
        self._low, self._high, self._ticks, self._label = low, high, ticks, label

    def contains(self, value: float) -> bool:
        return self._low <= value <= self._high

    def clipped(self, value: int) -> int:
        return int(min(max(value, self._low), self._high))

    def project(self, value: float, range_min: float, range_max: float) -> float:
        return round(range_min + (range_max - range_min) * (value - self._low) / (self._high - self._low), 1)

    def ticks(self) -> Sequence[float]:
        return self._ticks

    def format_tick(self, value: float, index: int, count: int) -> str:
        return self._label(value)


def clock_span(day_start: datetime, first: int, last: int) -> Span:
    """Minutes from the day's start, marked on whole hours."""
    step = 60 * (1 + (last - first) // (16 * 60))
    first_hour = first + -(day_start.minute + first) % 60
    ticks = range(first_hour, last + 1, step)
    return Span(first, last, ticks, lambda minute: f"{day_start + timedelta(minutes=minute):%H:%M}")


def inline(chart: leather.Chart, width: int, height: int, description: str) -> Markup:
    svg = ElementTree.Element(
        "svg", {"viewBox": f"0 0 {width} {height}", "role": "img", "aria-label": description}
    )
    svg.append(chart.to_svg_group(width, height))
    return Markup(ElementTree.tostring(svg, encoding="unicode"))
