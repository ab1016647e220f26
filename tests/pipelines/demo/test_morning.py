import math
import os
from datetime import date

from pipelines.cli import main
from pipelines.days.loading import load_day
from pipelines.days.record import Stage
from pipelines.days.staging import stage_cases
from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
from pipelines.store.access import open_store


def test_the_morning_has_an_overrun_a_late_list_and_a_free_room(tmp_path, monkeypatch, capsys):
    days = []

    def without_planning(folder):
        settings = load_settings(folder.settings)
        with open_store(folder) as store:
            ingest(store, folder, settings)
            stage_cases(store, settings)
            days.append(load_day(store, "synthetic", date(2026, 2, 4)))
        return 0

    monkeypatch.setattr("pipelines.cli.demo.update", without_planning)
    monkeypatch.setenv("ORSCHED_NOW", "2027-01-03T03:00Z")
    assert main(["demo", "--morning", "--dir", str(tmp_path)]) == 0
    assert os.environ["ORSCHED_NOW"] == "2027-01-03T03:00Z"
    commands = [line.split() for line in capsys.readouterr().out.splitlines() if line.startswith("  ")]
    assert [[words[0], *words[2:]] for words in commands] == [
        ["ORSCHED_NOW=2026-02-04T10:30-06:00", name, "--dir", str(tmp_path / "morning")]
        for name in ("planner", "today")
    ]

    [day], now, closing = days, 180, 480
    assert day.stage is Stage.TODAY
    first, *waiting = (case for case in day.rules.cases if case.room == "OR 01")
    booking = day.bookings[first.id]
    assert (booking.progress, booking.actual_end) == ("running", None)
    assert now - day.minute(booking.actual_start) > first.median_minutes * math.exp(1.5 * first.log_sd)
    assert now + sum(20 + case.median_minutes for case in waiting) > closing + 60
    assert max(case.start + case.minutes for case in day.rules.cases if case.room == "OR 04") == 270
    assert list(day.rules.sessions_of("OR 04")) == [(0, closing)]
