from datetime import datetime

import openpyxl
import pytest


def sheet(folder, day):
    return openpyxl.load_workbook(folder.reports / f"main/2026-03-{day:02}.xlsx").active


def test_the_moves_are_listed_and_users_text_stays_text(reported):
    moves = sheet(reported, 2)

    def at(hour, minute):
        return datetime(2026, 3, 2, hour, minute)

    assert list(moves.values) == [
        ("Case", "Surgeon", "Old room", "Old start", "New room", "New start", "Minutes moved", "Change"),
        ("007", "<script>alert(1)</script>", "OR 10", at(7, 30), "OR 2", at(9, 10), 100, "moved"),
        ("http://a.example", "=1+1", "<r>OR 3</r>", at(8, 30), "OR 2", at(12, 30), 240, "moved"),
    ]
    assert (moves["B3"].data_type, moves["A3"].hyperlink) == ("s", None)


def test_after_acceptance_only_the_changes_are_listed(reported):
    assert list(sheet(reported, 9).values)[1:] == [
        ("new", "Lind", None, None, "OR 1", datetime(2026, 3, 9, 10, 50), None, "added", None)
    ]


def test_a_day_that_is_best_left_alone_lists_no_moves(reported):
    assert sheet(reported, 4).max_row == 1


@pytest.mark.parametrize(
    ("day", "name"),
    [
        (2, "Moves"),
        (4, "No moves (keep as booked)"),
        (5, "No new plan"),
        (6, "Moves (out of date)"),
        (9, "Changes since accepted"),
    ],
)
def test_the_sheets_name_says_whether_to_act_on_it(reported, day, name):
    assert sheet(reported, day).title == name
