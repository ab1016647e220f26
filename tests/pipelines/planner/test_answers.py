"""What the surgeons answer, and what is then advised. A staffed room costs 480 x $15 = $7,200.

The advice for `three_rooms` is one room: Ash as booked at 08:00, Birch at 10:30 and Cedar at 13:30.
"""

from io import BytesIO

import openpyxl
import pytest

from tests.pipelines.planner.conftest import CLASHING_DAY
from tests.sites import MONDAY

pytestmark = pytest.mark.slow


def test_proposals_lead_and_follow_the_draft(served, day):
    tab = served.tab(day)
    assert (
        "Free R2, saving $7,200. Decline Birch · worth $7,200 Needs a yes from Birch, "
        "whose list would follow Ash's in R1 from 10:30 (booked 08:30). general"
    ) in tab.text
    assert "Surgeons called: 2. Lists broken: 0. Moves of over two hours: 0." in tab.text
    assert "every room counts as usual" in tab.text
    tab.do("move", case=f"{day[5:]}c", room="R3", at="13:30")
    tab.do("move", case=f"{day[5:]}c", room="R2", at="12:00")
    assert "keeps its time, and goes from R3 to R2" in tab.text


def test_after_a_refusal_the_choices_and_the_advice_are_the_best_that_is_left(served, day):
    tab = served.tab(day)
    assert tab.do("replan").endswith("is the best that was found. It saves $14,400.")
    tab.do("refused", surgeon="Birch")
    assert "Advice: press Re-plan." in tab.text
    assert "$14,400, 1 room" not in tab.text
    # Birch's own room holds Ash from 11:30 and Cedar from 14:00.
    assert tab.do("replan") == "Re-planned by moving 2 cases. Your request costs no money."
    assert "Ash, R2, 11:30" in tab.text
    tab.do("refused", surgeon="Cedar")
    # Cedar's 12:00 is free after Ash or Birch, so nobody need be retimed.
    assert "Your request costs $7,200, with 1 more room, 2 fewer cases to retime" in tab.do("replan")
    assert "Tell Ash, whose list would move to R3 at the same time." in tab.text
    assert "Advice: use choice 1." in tab.text
    assert "Choice 1, advised $7,200, 2 rooms 0 retimed" in tab.text
    tab.do("choose", choice=0)
    tab.do("choose", choice=1)
    assert "Birch, R2, 08:30" in tab.text
    tab.do("keep", surgeon="Ash")
    tab.do("replan")
    assert "Advice: leave this day alone" in tab.text


def test_a_surgeon_who_refused_can_still_agree(served, day):
    tab = served.tab(day)
    tab.do("refused", surgeon="Birch")
    assert "Refused an offer worth $7,200." in tab.text
    assert tab.do("agreed", surgeon="Birch") == "Birch agreed. The offer is back in the plan."
    assert "It will save $14,400" in tab.text
    assert "Birch stays as booked" not in tab.text
    assert "1 of 2 answered" in tab.text


def test_an_agreed_move_stays_agreed_in_the_spreadsheet_when_a_second_is_refused(served, day):
    tab = served.tab(day)
    tab.do("agreed", surgeon="Cedar")
    tab.do("move", case=f"{day[5:]}c", minutes=30)
    tab.do("refused", surgeon="Cedar")
    rows = list(
        openpyxl.load_workbook(BytesIO(served.download(f"/moves?hospital=main&date={day}"))).active.values
    )
    assert [(row[1], *row[6:]) for row in rows[1:]] == [
        ("Birch", 120, None, None, "general"),
        ("Cedar", 90, "agreed", None, "eyes"),
    ]


def test_closing_a_room_keeps_agreed_times_and_uses_only_real_rooms(served):
    tab = served.tab(MONDAY, "small")
    tab.do("agreed", surgeon="Birch")
    tab.do("agreed", surgeon="Cedar")
    tab.do("close", room="R1")
    tab.do("close", room="R2")
    tab.do("replan")
    assert all(place in tab.text for place in ("Ash, R3, 08:00", "Birch, R3, 10:30", "Cedar, R3, 13:30"))
    tab.do("hours", surgeon="Birch", latest="11:00")
    tab.do("hours", surgeon="Ash", latest="11:00")
    outcome, message = tab.send("replan")
    assert outcome == "refused"
    assert "The day needs a room that it does not have." in message
    assert "R1 and R2 are closed." in message


def test_a_clash_in_the_bookings_is_the_hospitals_own_and_can_stay(served, worked_site):
    tab = served.tab(CLASHING_DAY)
    tab.do("refused", surgeon="Birch")
    tab.do("replan")
    assert "The hospital's own bookings clash in 1 place Birch is in two places at once" in tab.text
    tab.do("start_again")
    tab.do("choose", choice=0)
    assert "No rule is broken." in tab.text
    tab.do("accept", name="Pat")
    tab.wait_for("and saved")
    moved = f"SELECT cases_moved, kept_as_booked FROM daily_efficiency WHERE surgery_date = '{CLASHING_DAY}'"
    assert worked_site.query(moved) == [(0, False)]


def test_a_surgeon_whose_booking_breaks_their_own_hours_can_stay_as_booked(served):
    tab = served.tab(MONDAY, "stuck")
    tab.do("keep", surgeon="Ash")
    assert "It saves $14,400" in tab.do("replan")
    assert "clash in 1 place Ash must finish by 09:00, but works from 08:00 to 10:30." in tab.text
    tab.do("start_again")
