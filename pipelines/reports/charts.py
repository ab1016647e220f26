"""The charts of a hospital's page."""

import math
from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import groupby
from statistics import fmean
from typing import Any
from xml.etree.ElementTree import Element

import leather
from markupsafe import Markup

from pipelines.reports.canvas import BLUE, VERMILION, Span, clock_span, inline
from pipelines.reports.rows import Row
from pipelines.wording.formatting import money, number, percent, short_date

WIDTH = 1000
HEIGHT = 280
MOST_DAILY_COLUMNS = 70
# Dashes tell the scenarios apart without colour.
SCENARIOS = (("before", "As booked", VERMILION, "7 4"), ("after", "As advised", BLUE, None))


def savings_chart(days: list[Row], currency: str, kind: str) -> tuple[str, Markup]:
    """A title, and a column for each day or, over a long history, for each month."""
    if len(days) <= MOST_DAILY_COLUMNS:
        title = f"{kind} savings, day by day"
        columns = [(short_date(day.surgery_date), day.advised_savings) for day in days]
    else:
        title = f"{kind} savings a day, month by month"
        months = groupby(days, key=lambda day: f"{day.surgery_date:%b %Y}")
        columns = [(month, fmean(day.advised_savings for day in own)) for month, own in months]
    chart = leather.Chart()
    chart.add_columns(columns, fill_color=lambda column: BLUE if column.y >= 0 else VERMILION)
    chart.add_x_axis(ticks=[label for label, _ in columns[:: math.ceil(len(columns) / 8)]])
    chart.set_y_scale(amounts([amount for _, amount in columns], lambda amount: money(amount, currency)))
    return title, inline(chart, WIDTH, HEIGHT, title)


def rooms_in_use_chart(quarters: list[Row], basis: str, day_start: datetime) -> Markup:
    """The paper's Figure 6, on axes that suit both bases. Hours with hardly any use are left off."""
    busiest = max(row.rooms_mean for row in quarters)
    busy = [row.start_minute for row in quarters if row.rooms_mean >= busiest / 100]
    minutes = range(min(busy) - 15, max(busy) + 30, 15)
    chart = leather.Chart()
    for scenario, name, colour, dashes in SCENARIOS:
        own = {row.start_minute: row for row in quarters if (row.basis, row.scenario) == (basis, scenario)}
        points = [(minute + 7.5, *_mean_and_band(own.get(minute))) for minute in minutes]
        chart.add_series(leather.Series(points, name=name), _BandedLine(colour, dashes))
    chart.set_x_scale(clock_span(day_start, minutes.start, minutes.stop))
    chart.set_y_scale(amounts([max(_mean_and_band(row)) for row in quarters]))
    chart.add_y_axis(name="Rooms in use")
    return inline(chart, WIDTH, HEIGHT, "Rooms in use by time of day")


def open_intervals_chart(lengths: list[Row], days: int) -> Markup:
    """The paper's Figure 5, with intervals counted by the day so that histories of any length compare."""
    chart = leather.Chart()
    for scenario, name, colour, dashes in SCENARIOS:
        points = [
            (row.running_intervals / days, row.running_open_pct)
            for row in lengths
            if row.scenario == scenario
        ]
        chart.add_line([(0, 0), *points], name=name, stroke_color=colour, stroke_dasharray=dashes)
    chart.set_x_scale(amounts([row.running_intervals / days for row in lengths]))
    chart.set_y_scale(Span(0, 100, range(0, 101, 25), percent))
    chart.add_x_axis(name="Open intervals a day, longest first")
    chart.add_y_axis(name="Share of open time")
    return inline(chart, WIDTH, HEIGHT, "Distribution of open intervals")


def _mean_and_band(row: Row | None) -> tuple[float, float, float]:
    if row is None:
        return 0, 0, 0
    if row.rooms_low is None:
        return row.rooms_mean, row.rooms_mean, row.rooms_mean
    return row.rooms_mean, max(0, row.rooms_low), row.rooms_high


def amounts(values: Sequence[float], label: Callable[[float], str] = number) -> Span:
    """A scale that takes in zero, marked at round whole numbers."""
    low, high = min(0, *values), max(1, *values)
    step = next(
        unit * 10**power for power in range(20) for unit in (1, 2, 5) if high - low <= 6 * unit * 10**power
    )
    first, last = step * math.floor(low / step), step * math.ceil(high / step)
    return Span(first, last, range(first, last + 1, step), label)


class _BandedLine(leather.Line):
    """A line through rows of (x, y, low, high), over the band from low to high."""

    def __init__(self, colour: str, dashes: str | None) -> None:
        super().__init__(colour, stroke_dasharray=dashes)
        self._colour = colour

    def to_svg(
        self, width: float, height: float, x_scale: Span, y_scale: Span, series: Any, palette: Any
    ) -> Element:
        rows = [datum.row for datum in series.data()]
        outline = [(x, low) for x, _, low, _ in rows] + [(x, high) for x, _, _, high in reversed(rows)]
        points = " ".join(
            f"{x_scale.project(x, 0, width)},{y_scale.project(y, height, 0)}" for x, y in outline
        )
        group: Element = super().to_svg(width, height, x_scale, y_scale, series, palette)
        group.insert(0, Element("polygon", points=points, fill=self._colour, opacity="0.18"))
        return group
