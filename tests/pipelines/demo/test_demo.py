import tomllib
from datetime import UTC, date, datetime

import pandas as pd
import pytest

from pipelines.demo import write_demo
from tests.benchmarks.generated_days import generate_days

TIMES = ["surgery_date", "scheduled_start", "scheduled_end", "booked_at", "cancelled_at"]
TIMES += ["actual_start", "actual_end"]
MINUTE = pd.Timedelta(minutes=1)

# Tables 1 and 2 of Li, Gupta and Potthoff (2015). Figures for a day are of non-urgent cases.
PAPER = pd.DataFrame(
    {
        "cases a day": [7483 / 257, 9446 / 213, 8875 / 379],
        "share urgent": [1 - 7483 / 10191, 1 - 9446 / 10866, 1 - 8875 / 12394],
        "rooms a day": [11.9 + 1.6, 8.6, 7.9],
        "surgeons a day": [18.23, 11.04, 8.65],
        "multi-case surgeons a day": [6.19, 8.35, 5.43],
        "cases in a multi-case list": [2.76, 4.98, 3.72],
        "utilisation": [0.6524, 0.5406, 0.4934],
        "share within booking": [0.69, 0.69, 0.69],
    },
    index=["synthetic_1", "synthetic_2", "synthetic_3"],
)


def read(paths):
    cases = pd.concat(map(pd.read_csv, paths), ignore_index=True)
    return cases.assign(**{name: pd.to_datetime(cases[name]) for name in TIMES})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("demo")


@pytest.fixture(scope="module")
def history(folder):
    return read(write_demo(folder, date(2023, 1, 1), date(2024, 12, 31)))


@pytest.fixture(scope="module")
def settings(folder, history):
    return tomllib.loads((folder / "orsched.toml").read_text())["hospital"]


@pytest.fixture(params=PAPER.index)
def hospital(request):
    return request.param


@pytest.fixture
def cases(history, hospital):
    """Without those cancelled before the day."""
    return history[(history.hospital == hospital) & ~(history.cancelled_at < history.surgery_date)]


def utilisation(cases, shifts):
    opening = cases.surgery_date + pd.Timedelta("07:30:00")
    start, end = (cases.scheduled_start - opening) / MINUTE, (cases.scheduled_end - opening) / MINUTE
    short, long = shifts[0], shifts[-1]
    work = pd.DataFrame(
        {
            "early": end.clip(0, short) - start.clip(0, short),
            "late": end.clip(short, long) - start.clip(short, long),
        }
    )
    rooms = work.groupby([cases.surgery_date, cases.room]).sum()
    is_long = rooms.late >= (long - short) / 2
    return (rooms.early + rooms.late * is_long).sum() / (short + (long - short) * is_long).sum()


def test_sizes_follow_the_paper(cases, hospital, settings):
    elective, done = cases[cases.urgency == "elective"], cases[cases.status == "completed"]
    days, lists = elective.groupby("surgery_date"), elective.groupby(["surgery_date", "surgeon"]).size()
    overrun = (done.actual_end - done.actual_start) / MINUTE - done.planned_minutes
    measured = {
        "cases a day": days.size().mean(),
        "share urgent": 1 - len(elective) / len(cases),
        "rooms a day": days.room.nunique().mean(),
        "surgeons a day": days.surgeon.nunique().mean(),
        "multi-case surgeons a day": (lists > 1).sum() / days.ngroups,
        "cases in a multi-case list": lists[lists > 1].mean(),
        "utilisation": utilisation(elective, settings[hospital]["shift_minutes"]),
        "share within booking": (overrun <= 0).mean(),
    }
    assert measured == pytest.approx(PAPER.loc[hospital].to_dict(), rel=0.06)
    assert 21 <= overrun[overrun > 0].mean() <= 42
    assert 1 <= (elective.groupby(["surgery_date", "surgeon"]).room.nunique() > 1).sum() / days.ngroups <= 8
    assert (cases.status == "cancelled").mean() == pytest.approx(222 / 10191, abs=0.004)


def test_rooms_services_surgeons_and_shifts_are_the_papers(history, settings):
    counts = (
        history[history.room != "Emergency"].groupby("hospital")[["room", "service", "surgeon"]].nunique()
    )
    assert counts.to_numpy().tolist() == [[18, 14, 209], [10, 3, 106], [14, 17, 82]]
    assert [own["shift_minutes"] for own in settings.values()] == [[480, 720], [480], [600]]


@pytest.mark.parametrize("kind", ["scheduled", "actual"])
def test_no_room_or_surgeon_has_two_cases_at_once(cases, hospital, settings, kind):
    cases = cases.dropna(subset=f"{kind}_start").sort_values(f"{kind}_start")
    for owner, gap in (("room", settings[hospital]["turnover_minutes"]), ("surgeon", 0)):
        previous_end = cases.groupby(owner)[f"{kind}_end"].shift()
        assert (cases[f"{kind}_start"] - previous_end).min() >= gap * MINUTE


def test_a_case_is_booked_then_cancelled_or_done(history):
    days_ahead = (history.surgery_date - history.booked_at.dt.normalize()).dt.days
    is_urgent, is_cancelled = history.urgency == "urgent", history.status == "cancelled"
    assert ((days_ahead < 2) == is_urgent).all()
    assert set(is_urgent[history.surgery_date.dt.day_of_week >= 5]) == {True}
    assert (history.actual_start.isna() == is_cancelled).all()
    assert history.cancelled_at.between(history.booked_at, history.scheduled_start)[is_cancelled].all()
    assert 0.01 < (history.cancelled_at < history.surgery_date).mean() < 0.05
    delay = (history.actual_start - history.scheduled_start) / MINUTE
    assert (delay >= history.surgeon_late_minutes)[~is_cancelled].all()
    assert history.surgeon_late_minutes.max() > 30
    assert not history.duplicated(["hospital", "case_id"]).any()


def test_actual_lengths_do_not_depend_on_sequence(cases):
    done = cases[cases.status == "completed"]
    ratio = (done.actual_end - done.actual_start) / MINUTE / done.planned_minutes
    assert abs(ratio.corr(done.groupby(["surgery_date", "room"]).cumcount())) < 0.03


def test_any_range_is_a_slice_of_one_history(history, tmp_path):
    paths = write_demo(tmp_path, date(2024, 3, 4), date(2024, 3, 10))
    assert paths[0] == tmp_path / "inbox" / "synthetic_1_2024-03-04_2024-03-10.csv"
    week = history[history.surgery_date.between("2024-03-04", "2024-03-10")]
    assert read(paths).to_csv(index=False) == week.to_csv(index=False)


def test_an_extract_knows_nothing_after_it_was_made(history, tmp_path):
    now = datetime(2024, 3, 6, 16, 30, tzinfo=UTC)
    paths = write_demo(tmp_path, date(2024, 3, 4), date(2024, 3, 8), now=now)
    for path, clock in zip(paths, ["10:30", "10:30", "11:30"], strict=True):
        cases, shown = read([path]), pd.Timestamp(f"2024-03-06 {clock}")
        assert cases[["booked_at", "cancelled_at", "actual_start", "actual_end"]].max().max() <= shown
        whole = cases[["hospital", "case_id", "scheduled_start", "surgeon"]].merge(history)
        is_running = (whole.actual_start <= shown) & (shown < whole.actual_end)
        assert is_running.any()
        assert is_running.equals(cases.status == "in progress")
        assert is_running.equals(cases.actual_start.notna() & cases.actual_end.isna())
        assert (whole.actual_end <= shown).equals(cases.status == "completed")


def test_the_history_can_be_played_whole_weeks_later(history, tmp_path):
    later = read(write_demo(tmp_path, date(2024, 3, 18), date(2024, 3, 19), weeks_later=2))
    later[TIMES] -= pd.Timedelta(weeks=2)
    then = history[history.surgery_date.between("2024-03-04", "2024-03-05")]
    assert later.to_csv(index=False) == then.to_csv(index=False)


def test_solver_days_follow_their_seed():
    days = generate_days("h1", 100, seed=1)
    assert days[:3] == generate_days("h1", 3, seed=1) != generate_days("h1", 3, seed=2)
    assert sum(len(day.cases) for day in days) / 100 == pytest.approx(7483 / 257, rel=0.1)
