"""What every request must pass before it reaches hospital data."""

import hmac
import os
import secrets
from dataclasses import dataclass
from urllib.parse import urlsplit

from starlette.middleware.base import BaseHTTPMiddleware, RequestResponseEndpoint
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp

from pipelines.common.fingerprint import fingerprint
from pipelines.common.folder import DataFolder

MOST_BODY_BYTES = 16_384
TOKEN_BYTES = 32
COOKIE_SECONDS = 30 * 24 * 3600
PAGES = ("/", "/day", "/print", "/calls", "/slots", "/board")
_NO_TOKEN = (
    "To open the planner, use its full address, which ends in ?token= and a long code.\n"
    "Whoever started orsched planner can send it to you. Your bookmarks will then work again."
)
HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}


@dataclass(frozen=True)
class Access:
    token: str
    port: int
    public_url: str | None = None
    """Where a login proxy serves the planner."""
    user_header: str | None = None
    """The header in which that proxy names who is asking."""

    @property
    def origins(self) -> list[str]:
        port = "" if self.port == 80 else f":{self.port}"
        return [f"http://127.0.0.1{port}", f"http://localhost{port}", *filter(None, [self.public_url])]

    @property
    def cookie(self) -> str:
        """A host's ports share their cookies, so each folder's planner has a name of its own."""
        return f"orsched-{fingerprint(self.token)[:8]}"


def folder_token(folder: DataFolder) -> str:
    """Kept between starts, so that a manager's bookmark goes on working. Only its owner can read it."""
    file = folder.planner / "token"
    if not file.exists() or len(file.read_text().strip()) < TOKEN_BYTES:
        file.unlink(missing_ok=True)
        with os.fdopen(os.open(file, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as new:
            new.write(secrets.token_urlsafe(TOKEN_BYTES))
    return file.read_text().strip()


def _is_link_from_elsewhere(request: Request) -> bool:
    """Whether the browser is opening a page in a tab of its own, at another site's request."""
    fetch = request.headers.get("sec-fetch-site"), request.headers.get("sec-fetch-dest")
    return request.method == "GET" and request.url.path in PAGES and fetch == ("cross-site", "document")


class Guards(BaseHTTPMiddleware):
    def __init__(self, app: ASGIApp, access: Access) -> None:
        super().__init__(app)
        self._access = access

    async def dispatch(self, request: Request, call_next: RequestResponseEndpoint) -> Response:
        access = self._access
        if refusal := self._refusal(request):
            response: Response = PlainTextResponse(refusal[1], refusal[0])
            if refusal[1] == _NO_TOKEN and _is_link_from_elsewhere(request):
                # The cookie is not sent along such a link, but it is when this site loads the page again.
                response.headers["Refresh"] = f"0; url=?{request.url.query}"
        else:
            request.state.user = self._user(request)
            response = await call_next(request)
            # Each visit renews the cookie, so a bookmark that is in use goes on working.
            cookie = request.cookies.get(access.cookie) if request.url.path in PAGES else None
            if self._is_token(request.query_params.get("token")) or self._is_token(cookie):
                is_secure = f"https://{request.headers['host']}" == access.public_url
                response.set_cookie(
                    access.cookie,
                    access.token,
                    COOKIE_SECONDS,
                    secure=is_secure,
                    httponly=True,
                    samesite="strict",
                )
        response.headers.update(HEADERS)
        return response

    def _refusal(self, request: Request) -> tuple[int, str] | None:
        access, headers = self._access, request.headers
        if headers.get("host", "").lower() not in [urlsplit(origin).netloc for origin in access.origins]:
            return 403, "The planner does not answer to this host name."
        if "origin" in headers and headers["origin"] not in access.origins:
            return 403, "The planner takes no requests from other sites."
        bearer = headers.get("authorization", "").removeprefix("Bearer ")
        given = request.cookies.get(access.cookie), request.query_params.get("token"), bearer
        if not any(map(self._is_token, given)):
            return 403, _NO_TOKEN
        if access.user_header and not self._user(request):
            return 403, "Open the planner through the hospital's login page."
        if request.method in ("GET", "HEAD"):
            return None
        # The server reads no more of a body than its stated length.
        if "transfer-encoding" in headers or not headers.get("content-length", "").isdecimal():
            return 411, "A request must state its length."
        if int(headers["content-length"]) > MOST_BODY_BYTES:
            return 413, "That request is too large."
        if headers.get("content-type", "").split(";")[0].strip() != "application/json":
            return 415, "A request must be JSON."
        return None

    def _is_token(self, given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(errors="replace"), self._access.token.encode())

    def _user(self, request: Request) -> str | None:
        if not self._access.user_header:
            return None
        # Headers are read as Latin-1, and proxies send names as UTF-8.
        name = request.headers.get(self._access.user_header, "")
        return name.encode("latin-1").decode(errors="replace").strip()
