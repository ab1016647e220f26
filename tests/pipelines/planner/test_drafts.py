"""Nothing is lost or overwritten, whatever else happens to the day."""

import psutil
import pytest

from pipelines.decisions.submissions import submissions
from pipelines.planner.save_job import save_waiting
from pipelines.store.access import locked
from tests.planners import planner
from tests.servers import wait_until
from tests.sites import HEADER, MONDAY, ORSCHED, TUESDAY

pytestmark = pytest.mark.slow


def rebook(site, name, *rows):
    site.drop(name, [f"main,{row}" for row in rows], f"hospital,{HEADER}")
    site.update()


@pytest.mark.exhaustive
def test_a_draft_and_a_waiting_acceptance_outlast_a_backfill_and_a_kill(published):
    folder = published.folder
    with locked(folder), planner(ORSCHED, folder.root) as served:
        served.tab(TUESDAY).do("move", case="04c", at="13:45")
        tab = served.tab(MONDAY)
        tab.do("accept", name="Pat")
        tab.wait_for("waiting for another update")
        tab.do("move", case="03c", at="14:00")
        tab.do("accept", name="Sam")
        assert "Waiting to be saved" in served.request("/")[2]
        token = served.token
        served.process.kill()
    assert published.query("FROM accepted_plans") == []

    waiting = {file: file.read_bytes() for file in (folder.planner / "submissions").iterdir()}
    audit = "SELECT DISTINCT acceptance, accepted_by, is_in_force FROM accepted_plans ORDER BY 1"
    with planner(ORSCHED, folder.root) as served:
        assert served.token == token
        assert served.tab(TUESDAY).do("undo").startswith("Undone: Moved case 04c (Cedar) to 13:45")
        served.tab(MONDAY).wait_for("and saved")
        wait_until(lambda: not submissions(folder), "the reports")
    assert published.query(audit) == [(1, "Pat", False), (2, "Sam", True)]
    assert "by Sam" in (folder.reports / "main" / f"{MONDAY}.html").read_text()

    # As after a kill between the store's commit and the files' removal.
    for file, content in waiting.items():
        file.write_bytes(content)
    save_waiting(folder)
    assert published.query(audit) == [(1, "Pat", False), (2, "Sam", True)]


def test_a_tab_cannot_overwrite_what_it_has_not_seen(served, day):
    first, second = served.tab(day), served.tab(day)
    first.do("close", room="R3")
    outcome, message = second.send("accept", name="Sam")
    assert outcome == "overtaken"
    assert "Closed R3" in message
    assert "R3 is closed" in second.text


def test_changed_bookings_are_named_and_the_draft_is_kept(served, day, worked_site):
    tab, prefix = served.tab(day), day[5:]
    tab.do("move", case=f"{prefix}c", room="R3", at="14:00")
    rebook(
        worked_site,
        "changed.csv",
        f"{prefix}b,{day},08:30,60,Birch,R2,general",
        f"{prefix}d,{day},09:00,30,Elm,R4,general",
    )
    assert tab.send("accept", name="Pat")[0] == "overtaken"
    assert "(Birch) now takes 1 h, not 3 h" in tab.text
    assert "(Elm) was added, booked for 09:00 in R4" in tab.text
    assert tab.send("close", room="R1")[0] == "overtaken"
    tab.do("carry_over")
    assert "Cedar, R3, 14:00" in tab.text
    assert "Elm, R4, 09:00" in tab.text


def test_an_acceptance_that_waited_while_the_bookings_changed_is_not_saved(served, day, worked_site):
    tab = served.tab(day)
    with locked(worked_site.folder):
        tab.do("accept", name="Pat")
        rebook(worked_site, "longer.csv", f"{day[5:]}b,{day},08:30,200,Birch,R2,general")
    tab.wait_for("was not saved, because the day's bookings or rules changed")
    assert "now takes 3 h 20 min" in tab.text
    assert worked_site.query(f"FROM accepted_plans WHERE surgery_date = '{day}'") == []


@pytest.mark.exhaustive
def test_an_acceptance_made_elsewhere_wins_and_can_be_taken_back(served, day, worked_site):
    tab = served.tab(day)
    with locked(worked_site.folder):
        tab.do("choose", choice=0)
        worked_site.accept(day)
        tab.do("accept", name="Pat")
        worked_site.update()
    tab.wait_for("because another plan was accepted first")
    assert "accepted a plan at" in tab.text
    tab.do("start_again")
    tab.do("take_back")
    tab.wait_for("Advice: use choice")
    in_force = f"SELECT DISTINCT acceptance, is_in_force FROM accepted_plans WHERE surgery_date = '{day}'"
    assert worked_site.query(in_force) == [(1, False)]


def test_senseless_edits_and_broken_plans_are_refused(served, day):
    tab, case = served.tab(day), f"{day[5:]}c"
    for action, fields, words in [
        ("undo", {}, "nothing to undo"),
        ("choose", {"choice": 9}, "no choice 9"),
        ("pin", {"case": "none"}, "no case none"),
        ("move", {"case": case, "room": "R9"}, "no room R9"),
        ("hours", {"surgeon": "Ash", "earliest": "12:00", "latest": "09:00"}, "must end after"),
        ("accept", {"name": " "}, "Give your name"),
    ]:
        outcome, message = tab.send(action, **fields)
        assert (outcome, words in message) == ("refused", True), message
    tab.do("hours", surgeon="Cedar", earliest="15:00")
    assert "cannot be accepted" in tab.send("accept", name="Pat")[1]
    assert tab.send("replan")[1].splitlines()[1:] == [
        "Cedar cannot start before 15:00.",
        "Cedar has 2 h of cases.",
        "The rooms open at 08:00, and must finish by 16:00.",
    ]


def test_a_surgeon_is_called_again_when_an_agreed_list_moves(served, day):
    tab = served.tab(day)
    tab.do("agreed", surgeon="Cedar")
    tab.do("move", case=f"{day[5:]}c", minutes=30)
    assert "call again" in tab.text
    assert "(agreed: 13:30" in tab.text
    assert tab.do("refused", surgeon="Cedar") == "Cedar refused, so that list is pinned as agreed."
    assert "(Cedar) stays at 13:30" in tab.text
    assert tab.do("replan").startswith("Nothing needs to move")


def test_a_day_without_a_plan_says_why(served):
    text = served.tab(MONDAY, "stuck").text
    assert "There is no new plan" in text
    assert "Ash must finish by 09:00. Ash has 2 h 30 min of cases." in text


def test_a_save_that_fails_is_tried_again(served, day, worked_site):
    tab, settings = served.tab(day), worked_site.folder.settings.read_text()
    worked_site.configure("[half an edit")
    try:
        tab.do("accept", name="Pat")
        tab.wait_for("The last attempt failed")
    finally:
        worked_site.configure(settings)
    tab.wait_for("and saved")
    accepted = f"SELECT DISTINCT acceptance, accepted_by FROM accepted_plans WHERE surgery_date = '{day}'"
    assert worked_site.query(accepted) == [(1, "Pat")]


def test_a_crash_of_the_solver_loses_neither_the_draft_nor_the_replan(served, day):
    tab = served.tab(day)
    tab.do("refused", surgeon="Cedar")
    children = psutil.Process(served.process.pid).children()
    [solver] = [child for child in children if "--multiprocessing-fork" in child.cmdline()]
    solver.kill()
    assert "Your request costs $7,200" in tab.do("replan")
    assert "Cedar stays as booked" in tab.text
