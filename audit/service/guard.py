"""What every request passes first: Host, Origin, the token and the size of its body."""

import asyncio
import logging
from urllib.parse import urlencode

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from audit.service.access import COOKIE
from audit.service.filters import file_size
from audit.service.identifier import Identifier
from audit.service.refusals import RefusedError, answer

LARGEST_FORM_BYTES = 8_000_000
STALLED_S = 120.0

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'self'; script-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # under no-referrer, a form's Origin would be "null"
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}
_READING = ("GET", "HEAD")


class Guard:
    def __init__(self, app: ASGIApp, identifier: Identifier, largest_upload_bytes: int) -> None:
        self._app, self._identifier, self._largest_upload_bytes = app, identifier, largest_upload_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        request, started = Request(scope), False

        async def send_with_headers(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started, headers = True, MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            self._check_host(request)
            _check_origin(request)
            destination = await self._destination(request)
            await destination(scope, self._limited(request, receive), send_with_headers)
        except Exception as error:
            if started:
                raise
            if not isinstance(error, RefusedError):
                logging.getLogger(__name__).exception("A request stopped on an internal error.")
            await answer(request, error)(scope, receive, send_with_headers)

    def _check_host(self, request: Request) -> None:
        if not self._identifier.access.answers_to(request.headers.get("host", "")):
            fix = "Use the address that it printed when it started, or start it with --allow-host NAME."
            raise RefusedError(403, "The service does not answer to this host name.", fix)
        if self._identifier.access.token is None and {"forwarded", "x-forwarded-for"} & set(request.headers):
            message = "The request came through a proxy, and the service has no token."
            raise RefusedError(403, message, "Start it with a token.")

    async def _destination(self, request: Request) -> ASGIApp:
        """The application, or the way to sign in. What a caller may do there is for `permissions`."""
        path = request.scope["path"]
        if path == "/login" or path.startswith("/static/"):
            return self._app
        credentials = request.headers.get("authorization", ""), request.cookies.get(COOKIE, "")
        request.state.caller = await run_in_threadpool(self._identifier.of_request, *credentials)
        if request.state.caller.has("read"):
            return self._app
        if path.startswith("/api/"):
            fix = 'Send the header "Authorization: Bearer TOKEN".'
            raise RefusedError(401, "The token is missing, wrong or revoked.", fix)
        return RedirectResponse(
            f"/login?{urlencode({'to': path if request.method in _READING else '/'})}", 303
        )

    def _limited(self, request: Request, receive: Receive) -> Receive:
        """Counts the bytes as they come, since a sender need not state their number, or state it truly."""
        upload = request.scope["path"].endswith("/uploads")
        limit = self._largest_upload_bytes if upload else LARGEST_FORM_BYTES
        stated, seen, arriving = request.headers.get("content-length", ""), 0, True

        def check(size_bytes: int) -> None:
            if size_bytes > limit:
                fix = "Send fewer files at a time, or start the service with a higher --max-upload."
                message = f"This is more than the limit of {file_size(limit)}, so nothing was kept."
                raise RefusedError(413, message, fix if upload else "Send logs as an upload instead.")

        async def receive_within_limit() -> Message:
            nonlocal seen, arriving
            check(int(stated) if stated.isdecimal() else 0)
            try:
                async with asyncio.timeout(STALLED_S if arriving else None):
                    message = await receive()
            except TimeoutError:
                raise RefusedError(
                    408, "The data stopped coming, so nothing was kept.", "Send it again."
                ) from None
            seen, arriving = seen + len(message.get("body", b"")), message.get("more_body", False)
            check(seen)
            return message

        return receive if request.method in _READING else receive_within_limit


def _check_origin(request: Request) -> None:
    """A browser says which page asks for a change. Other programs say nothing, and borrow nobody's login."""
    if request.method in _READING:
        return
    origin, host = request.headers.get("origin"), request.headers["host"].lower()
    foreign = origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}")
    if foreign or request.headers.get("sec-fetch-site", "none") not in ("same-origin", "none"):
        fix = "Use the service's own pages. Behind a proxy, have it pass the Host header on unchanged."
        raise RefusedError(403, "A page from another address asked for this change.", fix)
