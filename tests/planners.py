"""Starts `orsched planner` on this machine, and talks to it as its page does."""

import html
import json
import re
import subprocess
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from urllib.parse import urlencode, urlsplit

from tests.servers import wait_until


class Planner:
    def __init__(self, process):
        self.process = process
        self.address = process.stdout.readline().strip()
        assert self.address, "the planner did not start"
        parts = urlsplit(self.address)
        self.port, self.token = parts.port, parts.query.removeprefix("token=")
        self.url = f"http://127.0.0.1:{self.port}"

    def request(self, path, body=None, headers=None):
        """A header given as None is left out. Returns the status, the headers and the text."""
        status, headers, content = self._exchange(path, body, headers)
        return status, headers, content.decode()

    def download(self, path):
        return self._exchange(path, None, None)[2]

    def _exchange(self, path, body, headers):
        usual = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/json"}
        headers = {name: value for name, value in (usual | (headers or {})).items() if value is not None}
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=180)) as connection:
            connection.request("GET" if body is None else "POST", path, body, headers)
            response = connection.getresponse()
            return response.status, response.headers, response.read()

    def tab(self, day, hospital="main", headers=None):
        return Tab(self, urlencode({"hospital": hospital, "date": day}), headers)


class Tab:
    """A day's page without a browser."""

    def __init__(self, planner, query, headers):
        self._planner, self._headers, self.path = planner, headers, f"/draft?{query}"
        self.reload()

    def reload(self):
        self._ask(None)
        return self.text

    def send(self, action, **fields):
        revision = re.search(r'data-revision="(\w+)"', self.html)[1]
        answer = self._ask(json.dumps({"revision": revision, "edit": {"action": action, **fields}}))
        return answer["outcome"], answer["message"]

    def do(self, action, **fields):
        outcome, message = self.send(action, **fields)
        assert outcome == "done", message
        return message

    def wait_for(self, words):
        wait_until(lambda: words in self.reload(), repr(words))

    @property
    def text(self):
        return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", self.html)).split())

    def _ask(self, body):
        status, _, text = self._planner.request(self.path, body, self._headers)
        assert status == 200, text
        answer = json.loads(text)
        self.html, self.is_warm = answer["html"], answer.get("isWarm")
        return answer


@contextmanager
def planner(orsched, folder, *arguments, cwd=None):
    command = [orsched, "planner", "--dir", str(folder), "--port", "0", *arguments]
    with subprocess.Popen(command, cwd=cwd, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield Planner(process)
        finally:
            process.terminate()
            try:
                process.wait(timeout=30)
            except subprocess.TimeoutExpired:
                process.kill()
