"""The planner's addresses."""

from datetime import date
from pathlib import Path

from pydantic import TypeAdapter, ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from pipelines import reports
from pipelines.common.errors import OrschedError, UsageError
from pipelines.decisions.submissions import submissions
from pipelines.live.freshness import freshness
from pipelines.planner.board_orders import BoardOrder
from pipelines.planner.board_page import UrgentCase, board_values
from pipelines.planner.day_list import day_list
from pipelines.planner.drafts import read_draft
from pipelines.planner.guards import Access, Guards
from pipelines.planner.open_days import OpenDay, OpenDays
from pipelines.planner.orders import Order, OvertakenError
from pipelines.planner.pages import day_values, fill
from pipelines.planner.paper import moves_workbook, paper_values
from pipelines.planner.published import NoSuchDayError, NotPlannedError
from pipelines.planner.slot_page import HoldOrder, Question, ReleaseOrder, slot_values

_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_HOLD_ORDERS = TypeAdapter[HoldOrder | ReleaseOrder](HoldOrder | ReleaseOrder)
_REPORT_STYLE = Path(reports.__file__).parent / "templates" / "style.css"


def planner_app(days: OpenDays, access: Access) -> Starlette:
    app = Starlette(
        routes=[
            Route("/", _days),
            Route("/day", _day),
            Route("/draft", _draft),
            Route("/draft", _edit, methods=["POST"]),
            Route("/slots", _slots),
            Route("/holds", _change_hold, methods=["POST"]),
            Route("/board", _board),
            Route("/live", _live),
            Route("/live", _tell_board, methods=["POST"]),
            Route("/print", lambda request: _paper(request, "planner_print.html")),
            Route("/calls", lambda request: _paper(request, "planner_call_sheet.html")),
            Route("/moves", _moves),
            Route("/report.css", lambda _: FileResponse(_REPORT_STYLE)),
            Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")),
        ],
        middleware=[Middleware(Guards, access)],
        exception_handlers={OrschedError: _failure, OSError: _failure},
    )
    app.state.days = days
    return app


def _days(request: Request) -> Response:
    folder = _open_days(request).folder
    first = _date(request.query_params["from"]) if request.query_params.get("from") else None
    listing = day_list(folder, first)
    keys = [(day.hospital, day.surgery_date) for day in listing.days]
    drafts = {key for key in keys if (draft := read_draft(folder, *key)) and draft.is_edited}
    sent = {(s.hospital, s.surgery_date): s for s in submissions(folder)}
    return HTMLResponse(fill("planner_days.html", listing=listing, first=first, drafts=drafts, sent=sent))


def _day(request: Request) -> Response:
    days, opened = _open_days(request), _open(request)
    values, fresh = (
        day_values(days, opened),
        freshness(days.folder, _key(request)[0], opened.work.day.timezone),
    )
    return HTMLResponse(fill("planner_day.html", user=request.state.user, fresh=fresh, **values))


def _draft(request: Request) -> Response:
    """The page asks every few seconds, and gets the day again only if it has changed."""
    opened, days = _open(request), _open_days(request)
    is_same = request.query_params.get("stamp") == days.stamp(opened)
    return JSONResponse({"isWarm": days.solver.is_warm, **({} if is_same else _drawn(days, opened))})


async def _edit(request: Request) -> Response:
    try:
        order = Order.model_validate_json(await request.body())
    except ValidationError:
        return PlainTextResponse("The planner did not understand that request.", 400)
    return await run_in_threadpool(_carry_out, request, order)


def _carry_out(request: Request, order: Order) -> Response:
    """A refusal is an answer like any other, as it too comes with the day to show."""
    days = _open_days(request)
    try:
        outcome, message = "done", days.carry_out(*_key(request), order, request.state.user)
    except OrschedError as error:
        outcome, message = "overtaken" if isinstance(error, OvertakenError) else "refused", str(error)
    return JSONResponse({"outcome": outcome, "message": message.strip(), **_drawn(days, _open(request))})


def _drawn(days: OpenDays, opened: OpenDay) -> dict[str, object]:
    return {"html": fill("planner_work.html", **day_values(days, opened))}


def _slots(request: Request) -> Response:
    try:
        values = slot_values(_open_days(request).folder, Question.model_validate(dict(request.query_params)))
    except ValidationError:
        raise NoSuchDayError("That address is no search for a slot.") from None
    except UsageError as error:
        raise NoSuchDayError(error) from None
    return HTMLResponse(fill("planner_slots.html", **values))


async def _change_hold(request: Request) -> Response:
    try:
        order = _HOLD_ORDERS.validate_json(await request.body())
        await run_in_threadpool(_open_days(request).change_hold, order, request.state.user)
    except ValidationError:
        return PlainTextResponse("The planner did not understand that request.", 400)
    except (OrschedError, OSError) as error:
        return JSONResponse({"refusal": str(error)})
    return JSONResponse({})


def _board(request: Request) -> Response:
    """The proposals take longer than all the rest, so the page asks for them once it shows."""
    values = _board_values(request)
    return HTMLResponse(fill("planner_board.html", user=request.state.user, advises=False, **values))


def _live(request: Request, **outcome: str) -> Response:
    """The board asks every few seconds."""
    return JSONResponse(
        {"html": fill("planner_live.html", advises=True, **_board_values(request)), **outcome}
    )


async def _tell_board(request: Request) -> Response:
    hospital, days = request.query_params.get("hospital", ""), _open_days(request)
    try:
        order = BoardOrder.model_validate_json(await request.body())
        outcome, message = (
            "done",
            await run_in_threadpool(days.tell_board, hospital, order, request.state.user),
        )
    except ValidationError:
        return PlainTextResponse("The planner did not understand that request.", 400)
    except OrschedError as error:
        outcome, message = "refused", str(error)
    return await run_in_threadpool(_live, request, outcome=outcome, message=message)


def _board_values(request: Request) -> dict[str, object]:
    try:
        urgent = UrgentCase.model_validate(dict(request.query_params))
        return board_values(_open_days(request), request.query_params.get("hospital", ""), urgent)
    except ValidationError:
        raise NoSuchDayError("That address describes no urgent case.") from None
    except UsageError as error:
        raise NoSuchDayError(error) from None


def _paper(request: Request, template: str) -> Response:
    opened = _open(request)
    return HTMLResponse(fill(template, **day_values(_open_days(request), opened), **paper_values(opened)))


def _moves(request: Request) -> Response:
    opened = _open(request)
    headers = {"Content-Disposition": f'attachment; filename="moves-{opened.work.day.date}.xlsx"'}
    return Response(moves_workbook(opened), headers=headers, media_type=_XLSX)


def _failure(request: Request, error: Exception) -> Response:
    if isinstance(error, NotPlannedError) and request.url.path != "/draft":
        return HTMLResponse(fill("planner_message.html", message=None, watcher=_open_days(request).watcher))
    is_missing = isinstance(error, NoSuchDayError | NotPlannedError)
    message = str(error) if is_missing else f"The planner could not read or write its files: {error}"
    status = 404 if is_missing else 503
    if request.url.path in ("/draft", "/live"):
        return PlainTextResponse(message, status)
    return HTMLResponse(fill("planner_message.html", message=message), status)


def _open_days(request: Request) -> OpenDays:
    return request.app.state.days


def _open(request: Request) -> OpenDay:
    return _open_days(request).open(*_key(request))


def _key(request: Request) -> tuple[str, date]:
    return request.query_params.get("hospital", ""), _date(request.query_params.get("date", ""))


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise NoSuchDayError("That address names no day.") from None
