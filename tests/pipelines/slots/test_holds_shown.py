"""What the page says of a held slot after new bookings. Tuesday has Dale's case u, in R1 at 10:30."""

from datetime import UTC, date, datetime

import pytest

from pipelines.days.requests import Place
from pipelines.days.reserved import ReservedSlot
from pipelines.planner.pages import fill
from pipelines.planner.slot_page import Question, slot_values
from tests.sites import MONDAY, TUESDAY


@pytest.fixture
def page(slot_site, monkeypatch):
    monkeypatch.setenv("ORSCHED_NOW", "2025-02-28T12:00+00:00")

    def html(*slots, **asked):
        monkeypatch.setattr("pipelines.slots.schedule.reserved_slots", lambda _: slots)
        return fill("planner_slots.html", **slot_values(slot_site.folder, Question(hospital="main", **asked)))

    return html


def held(surgeon, day, surgeons_cases=()):
    return ReservedSlot(
        id="slot-held-1",
        hospital="main",
        surgery_date=day,
        surgeon=surgeon,
        service=None,
        minutes=120,
        place=Place("R1", datetime.fromisoformat(f"{day} 10:30")),
        lapses_at=datetime(2025, 3, 1, tzinfo=UTC),
        by="",
        known={f"{day[-2:]}{letter}" for letter in "abc"},
        surgeons_cases=surgeons_cases,
    )


def test_a_slot_that_another_surgeon_took_is_not_shown_as_fulfilled(page):
    assert "Case u, for Dale, was booked in its place" in page(held("Ash", TUESDAY))
    assert "It gave way to case u" in page(held("Dale", TUESDAY))


def test_a_booking_that_came_on_another_day_prompts_a_release(page):
    assert "Case u has since been booked for Dale" in page(held("Dale", MONDAY))
    assert "has since been booked" not in page(held("Dale", MONDAY, {"u"}))


def test_reversed_dates_are_named(page):
    asked = {"first": date(2025, 3, 4), "last": date(2025, 3, 3)}
    assert "the wrong way round" in page(surgeon="Ash", minutes=60, **asked)
