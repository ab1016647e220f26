"""`orsched accept`."""

import argparse
import getpass
from datetime import date
from typing import TYPE_CHECKING

from pipelines.cli.arguments import add_dir, day, positive
from pipelines.cli.run import update
from pipelines.common.errors import UsageError
from pipelines.common.folder import DataFolder
from pipelines.days.requests import Requests

if TYPE_CHECKING:
    from pipelines.decisions.submissions import Submission
    from pipelines.pricing.judging import Judgement
    from pipelines.solving.published import PublishedDay

_RUN_FIRST = "Run `orsched run`, read the day again, and then accept it."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("day", type=day, metavar="DAY", help="as YYYY-MM-DD")
    add_dir(parser)
    parser.add_argument("--hospital", metavar="NAME", help="default: every hospital with a plan that day")
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--choice", type=positive, metavar="N", help="accept this choice from the day's report")
    what.add_argument(
        "--revoke", action="store_true", help="take the acceptance back, and plan the day afresh"
    )


def run(args: argparse.Namespace) -> int:
    from pipelines.warehouse.publish import publish_if_older

    folder = DataFolder.locate(args.dir)
    publish_if_older(folder)
    print("\n".join(decide(folder, args.day, args.hospital, args.choice, revoke=args.revoke)))
    return update(folder, first_day=args.day, last_day=args.day)


def decide(
    folder: DataFolder, on: date, hospital: str | None, choice: int | None = None, *, revoke: bool = False
) -> list[str]:
    """Stores the decision, and says what was done. Raises UsageError or RefusedError."""
    from pipelines.days.staging import acceptances_in_force
    from pipelines.decisions.renaming import follow_renames
    from pipelines.decisions.submissions import RefusedError, discard, store_submissions
    from pipelines.settings import load_settings
    from pipelines.store.access import open_store

    settings = load_settings(folder.settings)
    # Read before waiting for any other run, so that what is accepted is what the manager saw.
    days = _published(folder, on, hospital)
    sent = _take_back(folder, days) if revoke else _accept(folder, days, choice)
    if not sent:
        wanted = f"accepted plan for {on}" if revoke else f"new plan for {on} to accept"
        raise UsageError(f"{hospital or 'This folder'} has no {wanted}.")
    ids = {submission.id for submission in sent}
    try:
        with open_store(folder) as store:
            follow_renames(folder, store, settings)
            stored = [s for s in store_submissions(folder, store, settings) if s.id in ids]
            numbers = acceptances_in_force(store)
    finally:
        for submission in sent:
            discard(folder, submission)
    what = f"choice {choice}" if choice else "the plan"
    done = [
        f"Revoked the accepted plan of {s.hospital} for {on}."
        if revoke
        else f"Accepted {what} of {s.hospital} for {on}, as its acceptance {numbers[s.hospital, on]}."
        for s in stored
        if not s.refusal
    ]
    if refusals := [
        f"Nothing was stored for {s.hospital} on {on}, because {s.refusal}." for s in stored if s.refusal
    ]:
        raise RefusedError(" ".join([*done, *refusals, _RUN_FIRST]))
    return done


def _published(folder: DataFolder, on: date, hospital: str | None) -> "list[PublishedDay]":
    from pipelines.common.clock import wall_time
    from pipelines.solving.published import published_day
    from pipelines.store.connection import open_warehouse

    with open_warehouse(folder) as warehouse:
        query = "SELECT hospital FROM hospitals WHERE hospital = coalesce(?, hospital) ORDER BY 1"
        days = [
            published_day(warehouse, name, on) for (name,) in warehouse.execute(query, [hospital]).fetchall()
        ]
    return [published.at(wall_time(published.day.timezone)) for published in days if published]


def _take_back(folder: DataFolder, days: "list[PublishedDay]") -> "list[Submission]":
    from pipelines.decisions.submissions import submit

    return [
        submit(folder, published.day, None, _account_name()) for published in days if published.day.acceptance
    ]


def _accept(folder: DataFolder, days: "list[PublishedDay]", choice: int | None) -> "list[Submission]":
    """Every hospital's plan is checked before any is sent."""
    from pipelines.common.console import warn
    from pipelines.decisions.submissions import check_acceptable, submit

    if choice and len(days) > 1:
        names = ", ".join(published.day.hospital for published in days)
        raise UsageError(f"Each hospital has its own choices. Name one with --hospital: {names}.")
    plans = []
    for published in days:
        day = published.day
        if published.is_current and not published.solution.choices:
            warn(f"{day.hospital} keeps its booked plan on {day.date}: {published.solution.reason}")
        else:
            plans.append(_plan_to_accept(folder, published, choice))
            check_acceptable(plans[-1])
    return [submit(folder, plan.day, plan, _account_name()) for plan in plans]


def _plan_to_accept(folder: DataFolder, published: "PublishedDay", choice: int | None) -> "Judgement":
    from pipelines.common.console import say
    from pipelines.decisions.answers import read_answers, with_refusals
    from pipelines.decisions.submissions import RefusedError
    from pipelines.pricing.judging import judge

    day, choices = published.day, published.choices
    if not published.is_current:
        raise RefusedError(f"The plan of {day.hospital} for {day.date} is out of date. {_RUN_FIRST}")
    if choice and choice not in choices:
        numbers = ", ".join(map(str, choices))
        raise UsageError(f"{day.hospital} has no choice {choice} on {day.date}. It has: {numbers}.")
    plan = judge(day, choices[choice]) if choice else published.advice
    if not choice and plan.places != published.plan:
        say(f"{day.hospital} is best left alone on {day.date}, so the plan is the day as booked.")
    answers = read_answers(folder, day.hospital, day.date)
    refusals = with_refusals(day, Requests(), answers)
    told = {**refusals.cases, **day.staying(refusals)}
    if refused := sorted(
        {day.cases[id_].surgeon for id_ in told if plan.places[id_] != told[id_]} & answers.keys()
    ):
        raise RefusedError(
            f"{', '.join(refused)} refused a move of this plan for {day.date}. Accept the day in the "
            "planner, or clear the answer there."
        )
    return judge(day, plan.places, with_refusals(day, plan.requests, answers))


def _account_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # A container's user may have no name.
        return "unknown"
