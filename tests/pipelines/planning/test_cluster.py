"""A real Dask scheduler and two worker processes, on this machine."""

import subprocess
import sys
from contextlib import ExitStack
from datetime import date

import pytest
from distributed import Client

from pipelines.planning import planner
from pipelines.planning.staleness import refresh
from pipelines.settings import load_settings
from pipelines.store.access import open_store
from pipelines.warehouse.publish import publish
from tests.servers import free_port
from tests.sites import SETTINGS, three_rooms

DAYS = [f"2025-{month:02d}-{day:02d}" for month in (4, 5, 6) for day in range(1, 31)]


@pytest.fixture
def cluster(tmp_path):
    port = free_port()
    address = f"tcp://127.0.0.1:{port}"
    with ExitStack() as running:

        def launch(*args):
            options = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen([sys.executable, "-m", "dask", *args, *options], cwd=tmp_path)
            running.enter_context(process)
            running.callback(process.kill)
            return process

        launch("scheduler", "--port", str(port))
        workers = [launch("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with Client(address, timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, workers


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(
    published, cluster, tmp_path, monkeypatch
):
    address, workers = cluster
    published.drop("spring.csv", [row for day in DAYS for row in three_rooms(day, prefix=day)])
    published.update()
    local = published.tables()
    published.configure(SETTINGS + "spread_weight = 3")
    solved = published.plan()

    def kill_a_worker_midway(answers, *_):
        for index, answer in enumerate(answers):
            if index == 1:
                workers[0].kill()
            yield answer

    monkeypatch.setattr(planner, "track", kill_a_worker_midway)
    published.configure(SETTINGS + f'[run]\ndask_scheduler = "{address}"')
    settings = load_settings(published.folder.settings)
    with open_store(published.folder) as store:
        refresh(store, settings)
        assert planner.plan_days(store, settings, date.min, date.max) == solved > 60
    publish(published.folder)
    assert [worker.poll() is None for worker in workers] == [False, True]
    assert published.tables() == local
