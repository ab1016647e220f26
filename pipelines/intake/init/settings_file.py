"""Writes the commented `orsched.toml` of a new data folder."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from pipelines.settings import HospitalSettings
from pipelines.settings.extract import COLUMNS, RULE_COLUMNS
from pipelines.settings.source import DatabaseSource

RULE_MEANINGS = {
    "recovery_minutes": "the patient holds a recovery bed for so long",
    "position": "a case marked first or last takes that place in its room",
    "anaesthetist": "an anaesthetist covers one room at a time",
}
_USUAL_START, _MAX_OVERTIME = "07:30", 60
_READING = {
    "date_order": 'Needed when the dates leave it open, as 03/04/2026 does: "day-first" or "month-first".',
    "time_format": 'How times are written: "24-hour", "12-hour" without AM or PM, or "decimal-hours".',
    "length_format": 'A bare length is in "minutes", "hours", "hours.minutes", "hhmm", "seconds" or "days".',
    "fill_down": "The columns in which a blank repeats the cell above it.",
    "shared_start": 'Rows with one room and start are "in-turn", "one-case", "add-lengths" or "separate".',
}

_OPENING = """\
# orsched settings: one [hospital.NAME] table a hospital. Every key is optional, and a line that starts
# with # is an example. docs/settings.md and docs/extracts.md describe them all.
"""

_HOSPITAL = """
[hospital.{name}]
# When rooms open: one time, or a table such as {{ default = "07:30", wed = "08:30" }}. Estimated if not set.
{day_start}
# One or two lengths of a staffed shift. Check them against the rota: the savings depend on them.
{shift_minutes}
# The staffed sessions, as a CSV or Excel file. docs/rota.md describes its columns.
{rota}
# What a room needs between two cases; 0 if booked times include it. Estimated if not set.
{turnover_minutes}

# "expected_cost" learns how long cases really take, and makes plans that hold on the day and move few people.
# It stores each case's procedure. "staffing" takes booked lengths as exact, and staffs the least it can.
objective = "expected_cost"
# What a minute of a patient's waiting counts for. This is 1.5 staffed minutes, so change it with the rates.
delay_minute_cost = 22.5

# A case is non-urgent, and may move, when booked this many days ahead for a working day.
# lead_days = 2
# working_days = ["mon", "tue", "wed", "thu", "fri"]
# holidays = "US-MN"
# urgent_rooms = ["TRAUMA*"]
# On today's board, nothing is proposed that would start within so many minutes.
notice_minutes = 30

# What a minute of a staffed room costs.
# currency = "USD"
# staffed_minute_cost = 15
# overtime_minute_cost = 22.5
# For next quarter's rota: the share of a staffed minute's cost that goes when its session does, which finance
# should confirm, and the share of weeks in which a change may add overtime.
avoidable_cost_share = 1
max_overrun_share = 0.2

# Needed for timestamps with an offset, and to count minutes on days when the clocks change.
# timezone = "America/Chicago"
{reading}# True when each extract is the whole truth about its days, so that a case missing from it is gone.
# snapshot = false
# Words of your own, beside the usual ones.
# urgency_words = {{ urgent = ["P1"], elective = ["P2", "P3"] }}
# status_words = {{ booked = ["Firm"], cancelled = ["Stood down"] }}
# For HL7 messages whose fields are not the usual ones. docs/sources.md lists those.
# hl7 = {{ room = "AIL-3.1", surgeon = "AIP-3.2+AIP-3.3" }}

[hospital.{name}.rules]
# A list may always stay as booked, even where its bookings overlap or lie outside the shifts.
tolerate_booked = true
# The most minutes that a room may be planned past the end of its shift, where that beats opening another.
max_overtime = {max_overtime}
# A case booked for so many minutes or more never starts later than booked.
major_case_minutes = 360
# A case that starts later than booked ends by this time: the end of the longest shift, plus max_overtime.
latest_postponed_end = "{latest_end}"
# The most surgeons whose cases one proposal moves, so that one refusal undoes little.
max_proposal_surgeons = 2
# A case booked in a special room stays in it, and no other case is moved into a reserved room.
{special_rooms}
{reserved_rooms}
# For a surgeon who runs two rooms: the minutes by which the next case may start before the last one ends.
{surgeon_overlap}

# Each column's header, or its position from 1. The usual headers need no line, and "" ignores one.
# A row needs a room, a start with a date, and an end or a length. No other column is ever stored.
[hospital.{name}.columns]
{columns}
"""

_GUESS = """
# The reports call the shifts a guess until you change the line above, or delete the one below.
proposed_shift_minutes = {}"""

_SOURCE = """
# The database that every run pulls. docs/sources.md explains :since, and the other keys of this table.
[hospital.{name}.source]
url_env = "{url_env}"
query = {query}
"""


@dataclass(frozen=True)
class Proposal:
    """What a sample suggests. Anything empty is left as a comment."""

    day_start: dict[str, str] = field(default_factory=dict)
    shift_minutes: list[int] = field(default_factory=list)
    turnover_minutes: int | None = None
    surgeon_overlaps: dict[str, int] = field(default_factory=dict)
    rota: str | None = None
    special_rooms: list[str] = field(default_factory=list)

    @property
    def latest_end(self) -> str:
        start = datetime.strptime(self.day_start.get("default", _USUAL_START), "%H:%M")
        minutes = max(self.shift_minutes or HospitalSettings().shift_minutes) + _MAX_OVERTIME
        return f"{start + timedelta(minutes=minutes):%H:%M}"

    def lines(self) -> dict[str, str]:
        starts = [f'{day} = "{time}"' for day, time in self.day_start.items()]
        start = f"{{ {', '.join(starts)} }}" if len(starts) > 1 else self.day_start.get("default")
        rooms = f"[{', '.join(map(_quoted, self.special_rooms))}]" if self.special_rooms else None
        values = {
            "day_start": f'"{start}"' if len(starts) == 1 else start,
            "shift_minutes": self.shift_minutes or None,
            "turnover_minutes": self.turnover_minutes,
            "special_rooms": rooms,
            "reserved_rooms": rooms,
            "rota": self.rota and _quoted(self.rota),
        }
        lines = {key: f"{key} = {value}" for key, value in values.items() if value is not None}
        if self.shift_minutes and not self.rota:
            lines["shift_minutes"] += _GUESS.format(self.shift_minutes)
        if self.surgeon_overlaps:
            lines["surgeon_overlap"] = "\n".join(
                f"surgeons.{_key(name)}.surgeon_overlap = {minutes}"
                for name, minutes in self.surgeon_overlaps.items()
            )
        return lines


def settings_text(
    hospitals: Mapping[str, Proposal],
    columns: Mapping[str, str],
    reading: Mapping[str, object] | None = None,
    source: DatabaseSource | None = None,
) -> str:
    """`reading` has the settings that say how the sample was read. `source` goes to the first hospital."""
    settled = "".join(
        f"# {_READING[key]}\n{key} = {json.dumps(value)}\n" for key, value in (reading or {}).items()
    )
    if "date_order" not in (reading or {}):
        settled = f'# {_READING["date_order"]}\n# date_order = "day-first"\n{settled}'
    examples = {
        "day_start": '# day_start = "07:30"',
        "shift_minutes": "# shift_minutes = [480, 720]",
        "turnover_minutes": "# turnover_minutes = 15",
        "rota": '# rota = "rota.csv"',
        "surgeon_overlap": '# surgeons."NAME".surgeon_overlap = 30',
        "special_rooms": '# special_rooms = ["ROBOT*"]',
        "reserved_rooms": '# reserved_rooms = ["ROBOT*"]',
    }
    mapping = "\n".join(
        _mapping(column, columns[column]) if column in columns else f'# {column} = "HEADER"'
        for column in COLUMNS
        if column in columns or column not in (*RULE_COLUMNS, "list_order")
    )
    tables = [
        _HOSPITAL.format(
            name=_key(name),
            columns=mapping,
            reading=settled,
            max_overtime=_MAX_OVERTIME,
            latest_end=proposal.latest_end,
            **examples | proposal.lines(),
        )
        for name, proposal in hospitals.items()
    ]
    if source:
        name, query = _key(next(iter(hospitals))), _quoted(source.query)
        tables[0] += _SOURCE.format(name=name, url_env=source.url_env, query=query)
    return _OPENING + "".join(tables)


def _mapping(column: str, header: str) -> str:
    remark = f"  # A rule: {RULE_MEANINGS[column]}" if column in RULE_MEANINGS else ""
    return f"{column} = {_quoted(header)}{remark}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)
