"""Starts `orsched ui` on this machine, and talks to it as its web pages do. Starts PostgreSQL too."""

import json
import os
import shutil
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from urllib.request import ProxyHandler, Request, build_opener

import psutil

from tests.sites import require

_DIRECT = build_opener(ProxyHandler({}))


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def wait_until(condition, what, seconds=180):
    """The limit only stops a hang; it measures nothing."""
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.25)
    return result


def listening_addresses(pid):
    """Those of the process and of all that it started."""
    family = {pid, *(child.pid for child in psutil.Process(pid).children(recursive=True))}
    sockets = [each for each in psutil.net_connections() if each.pid in family]
    return {each.laddr.ip for each in sockets if each.status == psutil.CONN_LISTEN}


class WebUi:
    def __init__(self, port, process):
        self.process = process
        self.url = f"http://127.0.0.1:{port}"

    def ask(self, query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = Request(f"{self.url}/graphql", body, {"Content-Type": "application/json"})
        with _DIRECT.open(request, timeout=60) as response:
            return json.load(response)["data"]

    def assets(self):
        try:
            nodes = self.ask("{ assetNodes { assetKey { path } } }")["assetNodes"]
        except OSError:
            return set()
        return {node["assetKey"]["path"][0] for node in nodes}


@contextmanager
def web_ui(orsched, folder, cwd=None):
    port = free_port()
    command = [orsched, "ui", "--dir", str(folder), "--port", str(port)]
    with subprocess.Popen(command, cwd=cwd, start_new_session=True) as process:
        try:
            ui = WebUi(port, process)
            wait_until(lambda: process.poll() is not None or ui.assets(), "the web UI")
            assert process.poll() is None, "the web UI did not start"
            yield ui
        finally:
            process.send_signal(signal.SIGINT)
            try:
                process.wait(timeout=60)
            except subprocess.TimeoutExpired:
                os.killpg(process.pid, signal.SIGKILL)


@contextmanager
def postgres():
    """Yields the URL of a new server, whose user `orsched` needs no password. Any other user does."""
    found = next(Path("/usr/lib/postgresql").glob("*/bin/initdb"), None) or shutil.which("initdb")
    programs, port = Path(require("PostgreSQL", found)).parent, free_port()
    user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root
    with TemporaryDirectory() as data:
        if user:
            shutil.chown(data, user)

        def run(program, *args):
            subprocess.run([programs / program, "-D", data, *args], user=user, cwd=data, check=True)

        run("initdb", "--username", "orsched", "--no-sync", "--encoding", "UTF8")
        rules = "host all orsched 127.0.0.1/32 trust\nhost all all 127.0.0.1/32 scram-sha-256\n"
        Path(data, "pg_hba.conf").write_text(rules)
        run("pg_ctl", "start", "-o", f"-h 127.0.0.1 -p {port} -k {data} -F", "-l", f"{data}/log")
        try:
            yield f"postgresql+psycopg2://orsched@127.0.0.1:{port}/postgres"
        finally:
            run("pg_ctl", "stop", "--mode", "immediate")
