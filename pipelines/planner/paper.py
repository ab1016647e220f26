"""What leaves the planner: the sheets by room, the call sheet, and the spreadsheet of moves."""

from pipelines.planner.calls import agreed_list, call_list
from pipelines.planner.open_days import OpenDay
from pipelines.planner.pages import by_surgeon
from pipelines.reports.workbook import Cell, workbook
from pipelines.wording.cases import DayWords
from pipelines.wording.formatting import minutes_between, natural_order


def paper_values(opened: OpenDay) -> dict[str, object]:
    work, now = opened.work, opened.work.judged()
    rooms = sorted(now.plan.rooms, key=lambda room: natural_order(room.room))
    sheets = [(room, [slot for slot in room.cases if slot.id not in work.day.cancelled]) for room in rooms]
    calls = [(call, group) for group in call_list(work, now) for call in group.calls]
    return {
        "sheets": [(room, slots) for room, slots in sheets if slots],
        "paid": now.plan.paid,
        "call_sheet": sorted(calls, key=lambda row: natural_order(row[0].surgeon)),
    }


def moves_workbook(opened: OpenDay) -> bytes:
    """The moves that are still to be entered, each from its place in the bookings now."""
    work, day, words = opened.work, opened.work.day, DayWords(opened.work.day)
    now = work.judged()
    rows: list[list[Cell]] = []
    for id_ in by_surgeon(day, now.moves):
        surgeon, old, new = day.cases[id_].surgeon, day.current[id_], now.moves[id_]
        answer = "agreed" if (agreed_list(work, surgeon) or {}).get(id_) == new else None
        minutes = minutes_between(old.start, new.start)
        rows.append([id_, surgeon, *old, *new, minutes, answer, words.procedure(id_), words.service(id_)])
    columns = ["Case", "Surgeon", "Old room", "Old start", "New room", "New start", "Minutes moved", "Answer"]
    # The sheet's name carries the warning, as the file travels without the page.
    accepted = day.acceptance.places if day.acceptance else {}
    is_accepted = bool(accepted) and all(
        accepted.get(i) == now.places[i] for i in day.cases if i not in day.fixed
    )
    name = "Moves (accepted)" if is_accepted else "Moves (draft)"
    return workbook(name, f"{day.date}, {day.hospital}", [*columns, "Procedure", "Service"], rows)
