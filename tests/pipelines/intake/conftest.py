import pytest

from tests.pipelines.intake.desk import Desk


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
