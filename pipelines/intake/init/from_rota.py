"""The day's start and the shifts that a rota suggests."""

from collections import Counter
from dataclasses import replace
from datetime import date
from pathlib import Path
from statistics import mode

from pipelines.intake.common.errors import UnreadableFile
from pipelines.intake.common.names import name_key
from pipelines.intake.init.settings_file import Proposal
from pipelines.intake.read.rota import DAY_MINUTES, read_rota
from pipelines.intake.sources.inbox import read_file
from pipelines.intake.validate.rota import check_rota
from pipelines.intake.validate.sessions import Session
from pipelines.settings import HospitalSettings
from pipelines.settings.base import WEEKDAYS

# A second length of shift is proposed if one room's day in so many has it.
_RARE = 10


def propose_from_rota(
    file: Path, hospital: str, proposal: Proposal, *, is_shared: bool
) -> tuple[Proposal, list[str]]:
    """Also what was assumed or rejected in reading it. Raises UnreadableFile."""
    try:
        rows = read_rota(read_file(file), hospital, HospitalSettings())
        if is_shared and rows.cells["hospital"].is_blank:
            raise UnreadableFile("the sample has several hospitals, so the rota needs a column for hospital")
        sessions, faults = check_rota(rows)
    except UnreadableFile as fault:
        advice = "Or leave out --rota, and set rota in orsched.toml"
        raise UnreadableFile(f"Nothing was written. {file}: {fault}. {advice}.") from None
    days = _room_days([session for session in sessions if not session.is_closed])
    usual = mode(start for _, start, _ in days)
    starts = {day: mode(start for own, start, _ in days if own == day) for day, _, _ in sorted(days)}
    minutes = {"default": usual} | {WEEKDAYS[day - 1]: own for day, own in starts.items() if own != usual}
    # A shift is counted from the day's start, so a room that opens later says nothing of its length.
    lengths = Counter(end - start for day, start, end in days if start == starts[day]).most_common(2)
    proposal = replace(
        proposal,
        day_start={day: f"{minute // 60:02}:{minute % 60:02}" for day, minute in minutes.items()},
        shift_minutes=sorted(length for length, count in lengths if _RARE * count >= lengths[0][1]),
    )
    remarks = [f"Rejected line {line}: {fault}." for line, fault in faults.items()]
    return proposal, [note for _, note in rows.findings.notes] + remarks


def _room_days(sessions: list[Session]) -> list[tuple[int, int, int]]:
    """Each room's weekday, first start and last end, by the latest weekly sessions or else the dated ones."""
    if weekly := [session for session in sessions if not session.is_dated]:
        latest = max(session.first_date for session in weekly)
        sessions = [session for session in weekly if session.last_date >= latest]
    days: dict[tuple[int, str, date | None], list[Session]] = {}
    for own in sessions:
        for weekday in own.weekdays:
            days.setdefault((weekday, name_key(own.room), None if weekly else own.first_date), []).append(own)
    return [
        (weekday, min(one.start_minute for one in own), min(DAY_MINUTES, max(one.end_minute for one in own)))
        for (weekday, *_), own in days.items()
    ]
