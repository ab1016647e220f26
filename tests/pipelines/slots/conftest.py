from datetime import date, timedelta

import pytest

from tests.sites import COMING, HEADER, MONDAY, SETTINGS, TUESDAY, WEDNESDAY, Site, three_rooms

COLUMNS = f"hospital,{HEADER},urgency,procedure,actual_start,actual_end"
ROTA = "room,weekday,start,end,owner\nR1,Mon,08:00,12:00,Ash\nR2,Mon,08:00,16:00,eyes\nR3,Tue,08:00,16:00,\n"
OTHERS = {
    "main": 'rules.surgeons.Cedar.available = [{ earliest = "12:00" }]\n'
    f"rules.surgeons.Fir.leave = [{{ first = 2025-02-24, last = {MONDAY} }}]\n"
    'rules.services.eyes.rooms = ["R1", "R3"]',
    "held": "",
    "rostered": 'rota = "rota.csv"',
    "risky": 'objective = "expected_cost"\neffort = 0.1',
}


@pytest.fixture(scope="session")
def slot_site(tmp_path_factory):
    """In `main`, Monday is accepted with one room, and Tuesday has an urgent case.

    In `held`, a late case clashes with the accepted plan.
    """
    tables = (f"{SETTINGS.replace('main', name)}{own}\n" for name, own in OTHERS.items())
    site = Site(tmp_path_factory.mktemp("slots"), "".join(tables))
    (site.folder.root / "rota.csv").write_text(ROTA)
    rows = [f"main,{row},,,," for row in (*three_rooms(MONDAY), *three_rooms(TUESDAY))]
    rows += [
        *(f"held,{row},,,," for row in three_rooms(COMING, "")),
        f"main,u,{TUESDAY},10:30,120,Dale,R1,general,urgent,,,",
        f"rostered,a,{COMING},08:00,180,Ash,R1,general,,,,",
        *(
            f"rostered,{n},{date.fromisoformat(COMING) - timedelta(6)},0{n}:00,30,Cedar,R{n},eyes,,,,"
            for n in (2, 3)
        ),
        f"risky,later,{WEDNESDAY},08:00,60,Ash,R1,general,,hip,,",
    ]
    # Each of these took twice its booking.
    for number in range(40):
        day = date(2025, 1, 6) + timedelta(weeks=number // 20, days=number % 20 // 4)
        start, end = (f"{8 + 2 * (number % 4) + hours:02}:00" for hours in (0, 2))
        rows.append(f"risky,r{number},{day},{start},60,Ash,R1,general,,hip,{day} {start},{day} {end}")
    site.drop("all.csv", rows, COLUMNS)
    site.update()
    site.accept(MONDAY)
    site.accept(COMING, "held")
    late = f"held,late,{COMING},09:00,30,Dale,R1,general,urgent,,,"
    site.drop("late.csv", [*(row for row in rows if row.startswith("held")), late], COLUMNS)
    site.update()
    return site
