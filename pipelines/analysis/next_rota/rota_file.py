"""Writes a rota in the form that orsched reads."""

import csv
import io
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from pipelines.analysis.next_rota.weekly_rota import Rota
from pipelines.common.spreadsheet import as_text
from pipelines.intake.read.rota.weeks import week_number
from pipelines.intake.validate.sessions import Session
from pipelines.intake.values.recurrence import EVERY_WEEK
from pipelines.settings.base import WEEKDAYS
from pipelines.wording.formatting import natural_order


class Line(NamedTuple):
    room: str
    weekday: str
    weeks: str
    day: date | None
    start: str
    end: str
    owner: str | None
    first_date: date | None
    last_date: date | None


def clock(minute: int) -> str:
    return "24:00" if minute == 1440 else f"{minute // 60 % 24:02}:{minute % 60:02}"


def weekly_lines(rota: Rota) -> list[tuple[Session, Line]]:
    rows = sorted(
        rota.weekly, key=lambda row: (row.weekdays, natural_order(row.room), row.start_minute, row.weeks)
    )
    return [(row, line) for row in rows for line in _lines(row, rota.since)]


def rota_text(rota: Rota) -> str:
    lines = [line for _, line in weekly_lines(rota)]
    lines += [line for row in rota.others for line in _lines(row, rota.since)]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(["room", "weekday", "weeks", "date", "start", "end", "owner", "from", "to"])
    writer.writerows(map(as_text, line) for line in lines)
    return text.getvalue()


def _lines(row: Session, since: date) -> Iterator[Line]:
    """A rotation becomes an interval from a date, which needs no setting to be read."""
    first, last = (None if day in (date.min, date.max) else day for day in (row.first_date, row.last_date))
    line = Line(
        row.room,
        ",".join(WEEKDAYS[weekday - 1].title() for weekday in row.weekdays),
        ",".join("last" if week < 0 else str(week) for week in row.weeks if row.weeks != EVERY_WEEK),
        None,
        clock(row.start_minute),
        clock(row.end_minute),
        "closed" if row.is_closed else row.owner,
        first,
        last,
    )
    if row.is_dated and row.first_date == row.last_date:
        line = line._replace(weekday="", weeks="", day=first, first_date=None, last_date=None)
        if row.end_minute > 1440:
            midnight = datetime.combine(row.first_date, time())
            start, end = (f"{midnight + timedelta(minutes=at):%F %H:%M}" for at in row[7:9])
            line = line._replace(start=start, end=end)
        yield line
    elif row.is_dated:
        yield line._replace(weekday="")
    elif row.cycle_weeks == 1:
        yield line
    else:
        weeks = f"every {row.cycle_weeks} weeks" + f" ({line.weeks})" * bool(line.weeks)
        opening = first or min(since, row.last_date) - timedelta(weeks=row.cycle_weeks)
        days = [opening + timedelta(day) for day in range(7 * row.cycle_weeks)]
        for turn in row.cycle_turns:
            own = (day for day in days if week_number(day.toordinal()) % row.cycle_weeks == turn)
            if (start_day := next(day for day in own if day.isoweekday() in row.weekdays)) <= row.last_date:
                yield line._replace(weeks=weeks, first_date=start_day)
