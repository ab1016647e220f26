"""One day's page and spreadsheet."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime, timedelta

from pipelines.forecasting.forward import LITTLE_HISTORY_CASES
from pipelines.pricing.proposals import Proposal
from pipelines.reports.day_charts import Beds, Pair, gantt_pairs, recovery_beds
from pipelines.reports.html import fill
from pipelines.reports.rows import Row, Tables
from pipelines.reports.workbook import Cell, workbook
from pipelines.wording.formatting import minutes_between, natural_order
from pipelines.wording.proposals import PlacedCase, asks_in_words, heading_in_words


@dataclass(frozen=True, slots=True)
class Move:
    """An added case has no old place, and a removed one no new place."""

    case_id: str
    surgeon: str
    old_room: str | None
    old_start: datetime | None
    new_room: str | None
    new_start: datetime | None
    change: str = "moved"

    @property
    def minutes(self) -> int | None:
        return minutes_between(self.old_start, self.new_start) if self.old_start and self.new_start else None


@dataclass(frozen=True, slots=True)
class View:
    """The day as booked, alone or beside its plan."""

    pairs: list[Pair]
    beds: Beds | None
    moves: list[Move]
    list_ends: dict[str, datetime]


def render_day(tables: Tables) -> tuple[bytes, bytes]:
    """The HTML and the xlsx. Once a plan is accepted, both list only the changes from it.

    A day that is best left alone is shown as booked, with no moves. The page folds its rejected plan away.
    """
    [day] = tables["day"]
    if day.accepted_at:
        moves = _by_surgeon([_since_accepted(change) for change in tables["changes"]])
    else:
        moves = _by_surgeon([_since_booked(case) for case in tables["cases"] if case.is_moved])
    is_left_alone = not (day.is_followed or day.accepted_at)
    advice = _view(tables, [] if is_left_alone else moves, has_plan=not (is_left_alone or day.kept_as_booked))
    choice_moves = {
        choice.choice: _by_surgeon(
            [_since_booked(row) for row in tables["choice_moves"] if row.choice == choice.choice]
        )
        for choice in tables["choices"]
    }
    described = _described(tables["procedures"])
    page = fill(
        "day.html",
        day=day,
        is_left_alone=is_left_alone,
        advice=advice,
        rejected=_view(tables, moves, has_plan=True) if is_left_alone and moves else None,
        described=described,
        banked=tables["banked"],
        owners={case.case_id: case.session_owner for case in tables["cases"]},
        held=[case for case in tables["cases"] if case.is_held],
        to_enter=_by_surgeon([_to_enter(row) for row in tables["to_enter"]]),
        proposals=list(_proposals(day, tables)) if day.recommended and not day.accepted_at else [],
        has_little_history=day.history_cases is not None and day.history_cases < LITTLE_HISTORY_CASES,
        surgeons=sorted(tables["surgeons"], key=lambda row: natural_order(row.surgeon)),
        staffing_changes=_staffing_changes(tables["rooms"]),
        choices=tables["choices"],
        choice_moves=choice_moves,
    )
    return page.encode(), _spreadsheet(day, advice.moves, described)


def _view(tables: Tables, moves: list[Move], *, has_plan: bool) -> View:
    [day], cases = tables["day"], tables["cases"]
    scenarios = ("before", "after") if has_plan else ("before",)

    def end(case: Row) -> datetime:
        return (case.new_start if has_plan else case.booked_start) + timedelta(minutes=case.planned_minutes)

    return View(
        list(gantt_pairs(tables, scenarios, {move.case_id for move in moves})),
        recovery_beds(day, cases, scenarios),
        moves,
        {case.surgeon: end(case) for case in sorted(cases, key=end)},
    )


def _described(cases: list[Row]) -> dict[str, dict[str, str | None]]:
    """Each case's procedure and service, under their headings, as far as the day has any."""
    columns = {
        "Procedure": {case.case_id: case.procedure for case in cases},
        "Service": {case.case_id: case.service for case in cases},
    }
    return {heading: own for heading, own in columns.items() if any(own.values())}


def _proposals(day: Row, tables: Tables) -> Iterator[tuple[str, list[str]]]:
    """What each gains, and what it asks."""
    cases = [PlacedCase(*(getattr(row, name) for name in PlacedCase._fields)) for row in tables["cases"]]
    for row in tables["proposals"]:
        moves = [move for move in tables["proposal_moves"] if move.proposal == row.proposal]
        proposal = Proposal(
            cases=tuple(move.case_id for move in moves),
            in_unusual_rooms=tuple(move.case_id for move in moves if move.is_unusual_room),
            **{name: value for name, value in vars(row).items() if name in Proposal._fields},
        )
        asks = asks_in_words(proposal, cases, day.surgery_date)
        yield heading_in_words(proposal, cases, day.surgery_date, day.currency), list(asks.values())


def _staffing_changes(staffed: list[Row]) -> list[tuple[tuple[int, int], list[str]]]:
    """The rooms whose shift changes, by old and new length. Not staffed is 0; all closed rooms are (0, 0)."""
    shifts = {(row.scenario, row.room): row.shift_minutes for row in staffed}
    changes: dict[tuple[int, int], list[str]] = {}
    for room in sorted({row.room for row in staffed}, key=natural_order):
        old, new = shifts.get(("before", room), 0), shifts.get(("after", room), 0)
        if old != new:
            changes.setdefault((old if new else 0, new), []).append(room)
    return sorted(changes.items())


def _since_booked(row: Row) -> Move:
    return Move(row.case_id, row.surgeon, row.booked_room, row.booked_start, row.new_room, row.new_start)


def _to_enter(row: Row) -> Move:
    return Move(row.case_id, row.surgeon, row.current_room, row.current_start, row.new_room, row.new_start)


def _since_accepted(row: Row) -> Move:
    places = row.accepted_room, row.accepted_start, row.new_room, row.new_start
    return Move(row.case_id, row.surgeon, *places, row.change)


def _by_surgeon(moves: list[Move]) -> list[Move]:
    """Each surgeon's moves together, as each surgeon gets one call."""
    return sorted(moves, key=lambda move: (natural_order(move.surgeon), move.new_start or move.old_start))


def _spreadsheet(day: Row, moves: list[Move], described: dict[str, dict[str, str | None]]) -> bytes:
    columns = ["Case", "Surgeon", "Old room", "Old start", "New room", "New start", "Minutes moved", "Change"]
    rows: list[list[Cell]] = [
        [m.case_id, m.surgeon, m.old_room, m.old_start, m.new_room, m.new_start, m.minutes, m.change]
        for m in moves
    ]
    for move, row in zip(moves, rows, strict=True):
        row += [own.get(move.case_id) for own in described.values()]
    # The sheet's name carries the warning, as the file may travel without its page.
    if not day.is_current:
        name = "Moves (out of date)"
    elif day.kept_as_booked:
        name = "No new plan"
    elif day.accepted_at:
        name = "Changes since accepted"
    else:
        name = "Moves" if day.recommended else "No moves (keep as booked)"
    return workbook(name, f"{day.surgery_date}, {day.hospital}", [*columns, *described], rows)
