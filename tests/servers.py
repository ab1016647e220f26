"""Starts `orsched ui` on this machine, and talks to it as its web pages do."""

import json
import os
import signal
import socket
import subprocess
import time
from contextlib import contextmanager
from urllib.request import ProxyHandler, Request, build_opener

import psutil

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
