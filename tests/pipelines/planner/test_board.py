"""A day on the board. With no history, a case's median is its booked length and its `log_sd` is 0.3."""

import json
import re
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from pipelines.intake.ingest import ingest
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from tests.planners import planner
from tests.servers import wait_until
from tests.sites import HEADER, MONDAY, ORSCHED, SETTINGS, TUESDAY, Site

COLUMNS = f"{HEADER},procedure,urgency,actual_start,actual_end"
BOOKED = {
    "a": "08:00,120,Ash,R1,hips,Left hip,elective",
    "b": "10:20,150,Ash,R1,hips,Right hip,elective",
    "c": "13:20,150,Birch,R1,knees,Left knee,elective",
    "d": "08:00,90,Cedar,R2,eyes,Left eye,elective",
    "e": "08:00,240,Dale,R3,spines,Fusion,elective",
}


class Theatres:
    def __init__(self, root, monkeypatch, settings=""):
        rules = 'timezone = "UTC"\nobjective = "expected_cost"\neffort = 0.1\nrules.tolerate_booked = true\n'
        self.site = Site(root, SETTINGS.replace("minutes = 0", "minutes = 20") + rules + settings)
        self._monkeypatch = monkeypatch

    def set_clock(self, time, day=MONDAY):
        self._monkeypatch.setenv("ORSCHED_NOW", f"{day}T{time}Z")

    def read(self, time, booked=BOOKED, **times):
        self.set_clock(time)
        actual = {
            id_: [*(f"{MONDAY} {own}" for own in given.split()), "", ""][:2] for id_, given in times.items()
        }
        rows = [",".join([id_, MONDAY, booked[id_], *actual.get(id_, ["", ""])]) for id_ in times or booked]
        self.site.drop(f"{time.replace(':', '')}.csv", rows, COLUMNS)
        self.site.update()

    def today(self, capsys):
        capsys.readouterr()
        assert self.site.cli("today", "--format", "json") == 0
        return {
            row["case_id"]: " ".join(
                [row["room"], row["state"], row["likely_start"][11:16], row["likely_end"][11:16]]
            )
            for row in json.loads(capsys.readouterr().out)
        }


@pytest.fixture
def theatres(tmp_path, monkeypatch):
    return Theatres(tmp_path / "data", monkeypatch)


def test_today_gives_each_case_its_state_and_likely_times(theatres, capsys):
    theatres.read("07:00")
    theatres.read("10:30", a="08:00", d="08:05 09:40")
    found = theatres.today(capsys)
    assert (found["a"], found["d"]) == ("R1 running 08:00 10:52", "R2 done 08:05 09:40")
    assert (found["b"][:16], found["e"]) == ("R1 waiting 11:12", "R3 waiting 10:30 14:30")
    theatres.set_clock("11:15")
    assert theatres.site.cli("today") == 0
    said = capsys.readouterr().err
    assert "last read at 10:30, 45 min ago" in said
    assert "The facts are stale" in said
    assert "In R3, the 08:00 case (Dale) could have begun over an hour ago" in said
    assert "Move the 13:20 case (Birch) from R1 to R2, which is free, to start at 11:45." in said
    assert theatres.site.cli("today", "--hospital", "other") == 2
    # As booked, R3 would be free from 12:20, but Dale has not begun.
    today = "--from", MONDAY, "--to", MONDAY, "--format", "json"
    assert theatres.site.cli("slots", "--surgeon", "Cedar", "--minutes", 60, *today) == 0
    offered = json.loads(capsys.readouterr().out)
    assert offered
    assert all(own["room"] == "R2" or own["start"][11:] >= "15:35" for own in offered)


def test_a_lapsed_move_a_repeated_file_and_the_night_are_all_told(theatres, capsys):
    def said(time):
        theatres.set_clock(time)
        capsys.readouterr()
        assert theatres.site.cli("today") == 0
        return "".join(capsys.readouterr())

    site, booked = theatres.site, {"a": BOOKED["a"], "b": "11:00,120,Birch,R2,hips,Left hip,elective"}
    theatres.read("06:00", booked)
    site.accept(MONDAY)
    site.update()
    [(moved, room)] = site.query("SELECT case_id, booked_room FROM schedule WHERE new_room != booked_room")
    assert "Still to be entered in the booking system" in said("07:00")
    lapsed = said("11:05")
    assert f"was not entered in time, so it is back in {room}" in lapsed
    assert re.search(rf"{room} +idle +\S+ +\S+ +100%", lapsed), f"{moved} is in a room that was freed"

    night = {"u": "22:30,180,Elm,R1,general,,urgent", "v": "23:30,60,Fir,R1,general,,urgent"}
    theatres.read("23:00", booked | night, a="08:00 10:00", b="11:00 13:00", u="22:30", v="")
    assert "The facts are stale" in said("23:50")
    shutil.copy(site.folder.inbox / "2300.csv", site.folder.root / "again.csv")
    with open_store(site.folder) as store:
        ingest(store, site.folder, load_settings(site.folder.settings), [site.folder.root / "again.csv"])
    assert "The facts are stale" not in said("23:50")
    theatres.set_clock("00:20", TUESDAY)
    found = theatres.today(capsys)
    assert (found["u"][:16], found["v"][:10], len(found)) == ("R1 running 22:30", "R1 waiting", 2)


def test_a_day_with_no_bookings_has_no_rows(published, capsys):
    assert published.cli("today", "--format", "json") == 0
    out, err = capsys.readouterr()
    assert (json.loads(out), "main has no bookings for today" in err) == ([], True)


@pytest.mark.slow
def test_a_day_from_seven_to_its_end(theatres, browser, capsys):
    site, context, faults = theatres.site, browser.new_context(), []
    context.on("console", lambda message: faults.append(message.text))
    context.on("weberror", lambda error: faults.append(str(error.error)))
    page = context.new_page()

    @contextmanager
    def at(time):
        """The clock is set for a whole process, so each hour is a restart too."""
        theatres.set_clock(time)
        with planner(ORSCHED, site.folder.root) as served:
            page.goto(served.address)
            page.get_by_role("link", name="Today's board").click()
            expect(page.locator("#clock")).to_have_text(time)
            yield served
            page.goto("about:blank")

    def room(name):
        return page.locator(f".room[data-room={name}]")

    def press(name, answer):
        page.get_by_role("button", name=name, exact=True).click()
        expect(page.locator("#message")).to_contain_text(answer)

    theatres.read("07:00")
    with at("07:00"):
        expect(page.locator(".room .state")).to_have_text(["Idle"] * 3)
        expect(room("R3")).to_contain_text("Likely finish 12:00 late: 13:53")
        expect(page.locator("#warnings p")).to_have_count(0)
        assert "hip" not in page.content().replace("hips", "")

    # R3 has no feed, so its times are recorded on the board.
    theatres.read("10:30", a="08:00", d="08:05 09:40")
    with at("10:30") as served:
        expect(room("R1")).to_contain_text("Ash, 08:00 to about 10:52")
        expect(room("R1")).to_have_class("room late")
        expect(page.locator("#warnings")).to_contain_text("In R3, the 08:00 case (Dale) could have begun")
        press("Into R3", "went in at 10:30")
        page.get_by_text("Record or correct a time").click()
        form = page.locator("#times [data-case=e]")
        for time, answer in [("11:00", "has not come yet"), ("08:10", "went in at 08:10")]:
            form.get_by_label("In", exact=True).fill(time)
            form.get_by_role("button").click()
            expect(page.locator("#message")).to_contain_text(answer)
        expect(page.locator("#warnings p")).to_have_count(0)

        page.get_by_label("Minutes").fill("60")
        page.get_by_role("button", name="Find slots").click()
        expect(page.locator("#slots-today li").first).to_contain_text(
            "11:00 in R2, until about 12:00. It delays nobody"
        )

        move = "Move the 13:20 case (Birch) from R1 to R2, which is free, to start at 11:20."
        expect(page.locator("#proposals b")).to_contain_text([move])
        page.get_by_role("button", name="Accept").click()
        page.get_by_label("Your name").fill("Charge nurse")
        press("Make the move", "Accepted by Charge nurse")
        expect(room("R2")).to_contain_text("Next: the 11:20 case (Birch), at about 11:20")
        expect(page.locator("#proposals b")).to_have_count(0)
        accepted = (
            "SELECT accepted_by, room, strftime(start, '%H:%M') FROM accepted_plans WHERE case_id = 'c'"
        )
        wait_until(lambda: site.query(accepted) == [("Charge nurse", "R2", "11:20")], "the move to be stored")
        plan = served.tab(MONDAY).text
        assert "at 11:20 in R2 , now booked for 13:20 in R1" in plan
        expect(page.locator("#warnings")).to_contain_text("Still to be entered in the booking system")
        assert "Left hip, begun, likely to end at 10:52" in plan

    urgent = BOOKED | {"u": "14:30,60,Elm,R2,general,Appendix,urgent"}
    theatres.read("12:30", urgent, a="08:00 11:00", b="11:20", c="11:25", u="")
    with at("12:30"):
        expect(room("R2")).to_contain_text("Birch, 11:25 to about 13:55")
        expect(page.locator("#moves")).to_contain_text(
            "went to 11:20 in R2. Accepted by Charge nurse at 10:30"
        )
        press("Out of R3", "came out at 12:30")
        page.get_by_role("button", name="Best slots").click()
        expect(page.locator("#slots-today li").first).to_contain_text("13:00 in R3")

    theatres.read("16:30", urgent, b="11:20 14:00", c="11:25 14:05", e="08:12 12:28", u="14:30 15:40")
    with at("16:30"):
        expect(page.locator(".finish")).to_have_text(["Finished 14:00", "Finished 15:40", "Finished 12:28"])
        expect(page.locator("#waiting")).to_contain_text("Nobody is waiting.")
    assert theatres.today(capsys)["c"] == "R2 done 11:25 14:05"
    context.close()
    assert faults == []
