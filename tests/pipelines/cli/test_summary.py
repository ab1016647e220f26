from pipelines.cli.request import Outcome
from pipelines.cli.summary import print_summary


def test_the_summary_opens_by_saying_that_the_clock_is_set(published_once, monkeypatch, capsys):
    monkeypatch.setenv("ORSCHED_NOW", "2027-01-04T07:30-06:00")
    print_summary(published_once.folder, Outcome())
    assert capsys.readouterr().out.startswith("ORSCHED_NOW is set, so the time is taken as 2027-01-04 07:30")
