import pytest

from pipelines.common.startup import collect_garbage_rarely
from tests.sites import MONDAY, TUESDAY, Site, three_rooms

collect_garbage_rarely()


def pytest_collection_modifyitems(items):
    """The daemon's test mostly waits for its schedule, so it goes first and the others run beside it."""
    items.sort(key=lambda item: item.path.name != "test_daemon.py")


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "data")


@pytest.fixture(scope="session")
def published_once(tmp_path_factory):
    """Two days, run through the command. Tests that change anything take `published`."""
    site = Site(tmp_path_factory.mktemp("published") / "data")
    site.drop("first.csv", three_rooms(MONDAY) + three_rooms(TUESDAY))
    assert site.run() == 0
    return site


@pytest.fixture
def published(published_once, tmp_path):
    return published_once.copy(tmp_path / "data")
