"""Each guard, against the planner that the tests started on this machine."""

import json
import stat

import pytest

from tests.planners import planner
from tests.servers import listening_addresses
from tests.sites import MONDAY, ORSCHED

DAY = f"?hospital=main&date={MONDAY}"
NO_TOKEN = {"Authorization": None}

pytestmark = pytest.mark.slow


def test_it_listens_on_this_machine_alone_and_keeps_its_token_private(served, worked_site):
    assert listening_addresses(served.process.pid) == {"127.0.0.1"}
    assert stat.S_IMODE((worked_site.folder.planner / "token").stat().st_mode) == 0o600


@pytest.mark.parametrize(
    "path", ["/", f"/day{DAY}", f"/draft{DAY}", f"/print{DAY}", f"/moves{DAY}", "/?token=%C3%A9"]
)
def test_nothing_is_served_without_the_token(served, path):
    for headers in (NO_TOKEN, {"Authorization": "Bearer wrong"}):
        status, _, text = served.request(path, headers=headers)
        assert status == 403
        assert "Ash" not in text


def test_the_token_becomes_a_strict_cookie(served):
    status, headers, _ = served.request(f"/?token={served.token}", headers=NO_TOKEN)
    cookie, *flags = headers["Set-Cookie"].split("; ")
    assert status == 200
    assert {"HttpOnly", "SameSite=strict"} <= set(flags)
    status, renewed, _ = served.request("/", headers=NO_TOKEN | {"Cookie": cookie})
    assert (status, renewed["Set-Cookie"]) == (200, headers["Set-Cookie"])
    # A proxy adds the token itself, and its users must never get it.
    assert "Set-Cookie" not in served.request("/")[1]
    policy = headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy
    assert headers["Cache-Control"] == "no-store"


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (None, {"Host": "other.example"}, 403),
        (None, {"Host": "127.0.0.1"}, 403),
        ("{}", {"Origin": "https://other.example"}, 403),
        ("{}", {"Origin": "null"}, 403),
        ("{}", NO_TOKEN, 403),
        ("{}", {"Content-Type": "text/plain"}, 415),
        (" " * 20_000, {}, 413),
        ("0\r\n\r\n", {"Transfer-Encoding": "chunked"}, 411),
        ("not JSON", {}, 400),
        (json.dumps({"revision": "", "edit": {"action": "move", "case": "a", "minutes": 10**30}}), {}, 400),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_wrong_request_is_refused(served, body, headers, status):
    assert served.request(f"/draft{DAY}", body, headers)[0] == status


@pytest.mark.parametrize(
    "path", ["/day", "/day?hospital=none&date=2025-03-03", "/?from=soon", "/static/../app.py"]
)
def test_a_wrong_address_is_not_found(served, path):
    assert served.request(path)[0] == 404


def test_a_folder_has_one_planner(served, worked_site, capsys):
    assert worked_site.cli("planner", "--port", 0) == 2
    assert "already running" in capsys.readouterr().err


def test_a_folder_without_results_is_refused(site, capsys):
    assert site.cli("planner", "--port", 0) == 2
    assert "orsched run" in capsys.readouterr().err


def test_behind_a_proxy_the_name_is_the_proxys(published):
    flags = "--public-url", "https://planner.example", "--user-header", "X-User"
    proxied = {"Host": "planner.example", "Origin": "https://planner.example"}
    with planner(ORSCHED, published.folder.root, *flags) as served:
        assert served.request("/", headers=proxied)[0] == 403
        assert served.request("/", headers=proxied | NO_TOKEN | {"X-User": "Zoë"})[0] == 403
        tab = served.tab(MONDAY, headers=proxied | {"X-User": "Zoë".encode()})
        assert tab.do("accept", name="Someone else") == "Accepted by Zoë."
