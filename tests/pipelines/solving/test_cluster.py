"""A real Dask scheduler and two workers on this machine, started by the documented commands."""

import os
import shlex
import signal
import subprocess
from contextlib import ExitStack
from datetime import date
from functools import partial
from pathlib import Path

import psutil
import pytest
from distributed import Client

from pipelines.days.staging import stage_cases
from pipelines.settings import load_settings
from pipelines.solving import plan_days
from pipelines.store.access import open_store
from pipelines.warehouse.publish import publish
from tests.manual import examples
from tests.pipelines.operations.faults import finish, start
from tests.servers import free_port, listening_addresses
from tests.sites import ORSCHED, SETTINGS, three_rooms

DAYS = [f"2025-{month:02d}-{day:02d}" for month in (4, 5, 6) for day in range(1, 31)]
SPRING = [row for day in DAYS for row in three_rooms(day, prefix=day)]

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    [commands] = [text for text in examples("service.md", "sh") if text.startswith("dask scheduler")]
    port = str(free_port())
    lines = commands.replace("\\\n", "").replace("8786", port).replace(" &", "").splitlines()
    scheduler, workers, run = map(shlex.split, lines)
    with ExitStack() as running:

        def launch(program, *args):
            command = [Path(ORSCHED).with_name(program), *args]
            process = subprocess.Popen(command, cwd=tmp_path_factory.mktemp("dask"), start_new_session=True)
            running.enter_context(process)
            running.callback(os.killpg, process.pid, signal.SIGKILL)
            return process.pid

        pids = launch(*scheduler), launch(*workers)
        with Client(run[-1], timeout=120, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            worker_pids = list(client.run(os.getpid).values())
        yield run, pids, worker_pids


def test_the_documented_commands_listen_on_this_machine_only(cluster):
    _, pids, _ = cluster
    assert [listening_addresses(pid) for pid in pids] == [{"127.0.0.1"}] * 2


@pytest.mark.exhaustive
def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(published, cluster, monkeypatch):
    (*_, address), _, (worker, _) = cluster
    published.drop("spring.csv", SPRING)
    published.update()
    local = published.tables()
    published.configure(SETTINGS + "spread_weight = 3")
    solved = published.plan()

    def kill_a_worker_midway(answers, *_):
        for index, answer in enumerate(answers):
            if index == 1:
                os.kill(worker, signal.SIGKILL)
            yield answer

    monkeypatch.setattr(plan_days, "track", kill_a_worker_midway)
    published.configure(SETTINGS + f'[run]\ndask_scheduler = "{address}"')
    settings = load_settings(published.folder.settings)
    with open_store(published.folder) as store:
        stage_cases(store, settings)
        assert plan_days.plan_days(store, settings, date.min, date.max) == solved > 60
    publish(published.folder)
    assert not psutil.pid_exists(worker)
    assert published.tables() == local


@pytest.mark.exhaustive
def test_a_scheduler_that_dies_ends_the_run_with_a_plain_message(published, cluster, tmp_path):
    """It comes last, as it ends the cluster."""
    (_, *run), (scheduler, _), _ = cluster
    before, log = published.tables(), tmp_path / "log"
    published.drop(
        "spring.csv", SPRING + [row for day in DAYS for row in three_rooms(f"2024{day[4:]}", day + "z")]
    )
    kill = partial(os.kill, scheduler, signal.SIGKILL)
    process = start(published, log, *run, after="pipelines.solving.plan_days:save", fault=kill)
    assert finish(process) == 1
    assert "Lost the Dask scheduler" in log.read_text()
    assert "Traceback" not in log.read_text()
    assert published.tables() == before
