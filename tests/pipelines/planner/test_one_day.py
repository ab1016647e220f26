"""Where two features meet, under the default settings and those that `init` writes. A room costs $7,200."""

from dataclasses import replace

import pytest

from tests.pipelines.planner.hospital_day import BOTH, HospitalDay, place
from tests.records import at


@pytest.fixture(params=BOTH)
def hospital(request):
    return lambda **rules: HospitalDay(**BOTH[request.param] | rules)


@pytest.fixture
def entered(hospital):
    """Birch's case has been moved from R1 to R2, where Ash must stay, and the move has been entered."""
    day = hospital().book("a", "Ash", 120, "R2", "08:00").book("b", "Birch", 120, "R1", "12:00").run()
    day.do("keep", surgeon="Ash")
    day.do("replan")
    day.do("accept")
    assert day.shown["b"] == place("R2", "12:00")
    day.rebook("b", day.shown["b"])
    return day.run()


@pytest.fixture
def two_proposals(hospital):
    day = hospital().book("a", "Ash", 90, "R1", "08:00").book("a2", "Ash", 30, "R1", "09:30")
    day.book("b", "Birch", 60, "R2", "11:00").book("c", "Cedar", 60, "R3", "13:00").run()
    assert day.shown == {
        **{"a": place("R1", "08:00"), "a2": place("R1", "09:30")},
        **{"b": place("R1", "11:00"), "c": place("R1", "13:00")},
    }
    return day


def states(day):
    return {call.surgeon: call.state for call in day.page()["calls"]}


def test_the_mend_never_puts_a_case_back_on_top_of_an_add_on(entered):
    entered.book("u", "Dale", 120, "R2", "12:00", True).book("v", "Elm", 120, "R1", "12:00", True).run()
    _, start = mended = entered.shown["b"]
    assert mended.room not in ("R1", "R2") or not at("10:00") < start < at("14:00")
    assert (entered.page()["problems"], entered.page()["clashes"]) == ([], [])
    entered.do("move", case="b", room="R1", at="12:00")
    assert "cannot be accepted" in entered.send("accept")[1]


@pytest.mark.parametrize("action", ["refused", "keep"])
def test_a_move_that_has_been_entered_stays(entered, action):
    entered.do(action, surgeon="Birch")
    entered.do("replan")
    assert entered.shown["b"] == place("R2", "12:00")
    assert (entered.page()["now"].moves, entered.page()["now"].savings) == ({}, 7200)


def test_a_mend_that_is_entered_before_it_is_accepted_is_no_rebooking(entered):
    entered.book("u", "Dale", 120, "R2", "12:00", True).run()
    mended, savings = entered.shown["b"], entered.page()["now"].savings
    entered.rebook("b", mended)
    page = entered.run().page()
    assert (page["now"].places["b"], page["now"].savings) == (mended, savings)
    assert "b" not in page["day"].fixed


def test_a_case_that_the_office_rebooks_is_announced_fixed_and_counted_on_both_sides(entered):
    entered.rebook("b", place("R4", "09:00"))
    page = entered.run().page()
    assert page["since_accepted"] == [
        "Case b (Birch) was rebooked by the office to 09:00 in R4, and stays there. "
        "It was accepted at 12:00 in R2."
    ]
    assert (page["now"].places["b"], page["now"].savings, page["entries"]) == (place("R4", "09:00"), 0, [])
    assert entered.send("move", case="b", room="R2")[0] == "refused"


def test_a_later_case_opens_no_room_on_the_booked_side_while_one_there_has_time(two_proposals):
    two_proposals.do("accept")
    two_proposals.book("u", "Dale", 120, "R4", "11:00", True).run()
    page = two_proposals.page()
    assert (len(page["before"].rooms), len(page["plan"].rooms), page["now"].savings) == (3, 2, 7200)


def test_what_has_begun_stays_and_nothing_is_planned_before_now(hospital):
    day = hospital().book("a", "Ash", 120, "R1", "09:00").book("b", "Birch", 60, "R2", "09:30")
    day.book("c", "Cedar", 60, "R3", "12:00")
    day.bookings["a"] = replace(day.bookings["a"], actual_start=at("10:20"))
    day.now = at("10:27")
    page = day.run().page()
    assert (list(page["now"].moves), page["freed_rooms"]) == (["c"], ["R3"])
    assert "has begun" in day.send("move", case="a", at="12:00")[1]
    day.do("move", case="c", room="R3", at="10:00")
    assert "nothing more can start before 10:30" in day.page()["problems"][0].text
    # Ash began 80 minutes late, so R1 is not free at 11:00 as booked.
    day.do("move", case="c", room="R1", at="11:30")
    assert "is there until 12:20" in day.page()["problems"][0].text


def test_the_clock_alone_outdates_a_plan_whose_move_has_become_due(two_proposals):
    two_proposals.now = at("10:40")
    assert two_proposals.open().published.is_current
    two_proposals.now = at("11:05")
    assert not two_proposals.open().published.is_current
    assert two_proposals.shown["b"] == place("R2", "11:00")
    assert list(two_proposals.run().page()["now"].moves) == ["c"]


def test_a_day_that_is_best_left_alone_opens_and_is_accepted_as_booked(hospital):
    day = hospital(tolerate_booked=False).book("a", "Ash", 270, "R1", "08:00")
    day.book("b", "Birch", 290, "R1", "12:00").run()
    page = day.page()
    assert page["advice"].advised == 0
    assert (page["now"].moves, page["calls"], page["problems"], page["now"].savings) == ({}, [], [], 0)
    assert day.do("replan").startswith("Nothing needs to move")
    assert (day.page()["advice"].advised, day.page()["now"].moves) == (0, {})
    day.do("accept")
    assert (day.page()["is_accepted"], day.published.plan) == (True, day.published.day.current)


def test_a_proposal_alone_saves_what_it_promised_and_restaffs_no_other_room(hospital):
    day = hospital(
        shifts=(480, 720), max_long_rooms=1, tolerate_booked=True, rooms=("R1", "R2", "R3", "R4", "R5")
    )
    day.book("x", "X", 715, "R4", "08:00").book("y", "Y", 715, "R5", "08:00").book(
        "a", "Ash", 90, "R1", "08:00"
    )
    day.book("b", "Birch", 60, "R2", "11:00").book("c", "Cedar", 60, "R3", "13:00").run()
    first, second = day.page()["now"].proposals
    day.do("decline", case=second.cases[0])
    now = day.page()["now"]
    assert (now.savings, first.worth, day.answers) == (7200, 7200, {})
    assert [room.shift for room in now.plan.rooms if room.room in ("R4", "R5")] == [720, 720]
    day.do("decline", case=second.cases[0], on=False)
    assert day.page()["now"].savings == 14_400


def test_a_refusal_takes_back_the_moves_that_needed_it_and_its_worth_counts_once(hospital):
    day = hospital().book("a", "Ash", 60, "R1", "08:00").book("b", "Birch", 60, "R2", "10:00")
    day.book("c", "Cedar", 60, "R2", "13:00").run()
    day.do("choose", choice=0)
    for case in "bc":
        day.do("move", case=case, room="R1")
    day.do("choose", choice=0)
    day.draft.steps[-1] = day.draft.steps[-2].then("", by_hand=frozenset())
    assert "nothing changes for Cedar either" in day.do("refused", surgeon="Birch")
    day.do("refused", surgeon="Cedar")
    groups = day.page()["call_groups"]
    assert [group.heading for group in groups] == ["Refused an offer worth $7,200.", "Staying as booked."]
    day.do("unanswered", surgeon="Cedar")
    day.do("agreed", surgeon="Birch")
    assert day.page()["now"].savings == 7200


def test_two_peoples_answers_merge_and_only_clearing_removes_one(two_proposals):
    day, seen = two_proposals, two_proposals.open().draft.revision
    day.do("agreed", seen, surgeon="Birch", name="Pat")
    assert day.do("agreed", seen, surgeon="Birch", name="Sam") == "Birch has already agreed."
    assert day.send("refused", seen, surgeon="Birch", name="Sam")[0] == "overtaken"
    day.do("hours", seen, surgeon="Ash", latest="12:00")
    day.do("refused", seen, surgeon="Cedar", name="Sam")
    day.do("undo")
    assert day.send("undo")[0] == "refused"
    day.do("start_again")
    assert states(day) == {"Birch": "agreed", "Cedar": "refused"}
    assert (day.answers["Birch"].by, day.shown["c"]) == ("Pat", place("R3", "13:00"))
    day.do("unanswered", surgeon="Cedar")
    assert (states(day), day.shown["c"]) == ({"Birch": "agreed", "Cedar": "none"}, place("R1", "13:00"))


def test_an_answer_for_a_list_that_has_moved_since_is_not_taken(two_proposals):
    seen = two_proposals.open().draft.revision
    two_proposals.do("move", case="c", minutes=30)
    assert two_proposals.send("agreed", seen, surgeon="Cedar")[0] == "overtaken"
    two_proposals.do("agreed", seen, surgeon="Birch")


def test_a_request_sent_twice_is_set_once_and_one_end_of_the_hours_keeps_the_other(two_proposals):
    day, seen = two_proposals, two_proposals.open().draft.revision
    for _ in range(2):
        day.do("hours", seen, surgeon="Birch", earliest="10:00")
        day.do("pin", seen, case="c", on=True)
        day.do("close", seen, room="R4")
    day.do("hours", seen, surgeon="Birch", latest="15:00")
    assert [text for text, _ in day.page()["requests"]] == [
        "Birch works only from 10:00 until 15:00",
        "R4 is closed",
        "Case c (Cedar) stays at 13:00 in R1",
    ]
    assert len(day.draft.steps) == 5


def test_a_day_that_needs_a_closed_room_can_be_accepted(hospital):
    day = hospital().book("a", "Ash", 480, "R1", "08:00").book("b", "Birch", 400, "R2", "08:00")
    day.open_rooms = ("R1",)
    assert day.run().page()["warnings"] == [
        "The rota has no session in R2, but cases stay there, as the open rooms cannot hold them."
    ]
    day.do("accept")
    assert day.page()["is_accepted"]


def test_a_day_with_no_moves_is_staffed_alike_in_the_planner_and_the_tables(hospital):
    day = hospital(shifts=(480, 720)).book("a", "Ash", 500, "R1", "08:00").run()
    [stored], page = day.stored["planned_cases"], day.page()
    assert [page[side].staffed_minutes for side in ("before", "plan")] == [stored.shift_minutes] * 2


@pytest.fixture(params=BOTH)
def with_a_major_case(request):
    limits = {"major_case_minutes": 300, "latest_postponed_end": 400}
    hospital = HospitalDay(**BOTH[request.param], rooms=("R1", "R2"), **limits)
    return hospital.book("a", "Ash", 300, "R1", "08:00").book("b", "Birch", 400, "R2", "08:00").run()


def test_a_manager_may_postpone_a_major_case_and_the_page_says_so(with_a_major_case):
    hospital = with_a_major_case
    hospital.do("move", case="a", room="R1", at="09:00")
    hospital.do("replan")
    hospital.do("accept")
    assert hospital.shown["a"] == place("R1", "09:00")
    [warning] = hospital.page()["warnings"]
    assert "is a major case" in warning
    hospital.book("u", "Urgent", 30, "R2", "15:00", is_add_on=True).run()
    assert hospital.shown["a"] == place("R1", "09:00")


def test_a_mend_postpones_a_major_case_only_where_nothing_else_clears_the_clash(with_a_major_case):
    hospital = with_a_major_case
    hospital.do("accept")
    hospital.book("u", "Ash", 60, "R1", "08:00", is_add_on=True).run()
    assert hospital.shown["a"].start >= place("R1", "09:00").start
    assert "beyond what orsched would propose" in hospital.page()["warnings"][0]
