import pytest


@pytest.mark.slow
def test_withdrawing_a_file_empties_its_days(published):
    assert published.query("SELECT count(*) FROM daily_efficiency") == [(2,)]
    assert published.cli("withdraw", "other.csv") == 2
    assert published.cli("withdraw", "first.csv") == 0
    for table in ("cases", "schedule", "daily_efficiency", "extracts"):
        assert published.query(f"SELECT count(*) FROM {table}") == [(0,)]


def test_a_folder_with_no_store_is_left_alone(site):
    assert site.cli("withdraw", "first.csv") == 2
    assert not site.folder.store.exists()
