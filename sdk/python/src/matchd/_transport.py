"""Makes single calls to a server's REST routes, over connections that it keeps open between them."""

import contextlib
import gzip
import http.client
import json
import os
import secrets
import ssl
import threading
import urllib.parse
import weakref
from collections.abc import Generator, Iterator, Mapping
from dataclasses import dataclass, field

from . import _failures
from ._errors import BadInputError, ServerError, UnavailableError
from ._json import JsonObject

_CONNECT_SECONDS = 20.0
_GZIP_FROM_BYTES = 1 << 20


@dataclass(frozen=True)
class Request:
    """One call. `timeout` is how many seconds the server may be silent."""

    method: str
    path: str
    query: Mapping[str, str] = field(default_factory=dict)
    body: bytes | None = None
    timeout: float = 60.0
    media_type: str = "application/json"


def new_id(prefix: str) -> str:
    """Gives a create an id of its own, which is what makes it safe to try again."""
    return prefix + secrets.token_hex(10)


def require_id(given: object) -> None:
    if not isinstance(given, str):
        raise BadInputError(f"an id must be text, such as match.id, and not a {type(given).__name__}")
    if given in ("", ".", ".."):  # which would name another route
        raise BadInputError(f"an id cannot be {given!r}")


def is_plain_path(path: str) -> bool:
    """Says whether HTTP can carry a path as it stands."""
    return path.isascii() and path.isprintable() and " " not in path


def route(*segments: str) -> str:
    """Returns the path of a route. Only an id can be a wrong segment."""
    for segment in segments:
        require_id(segment)
    return "/v1/" + "/".join(urllib.parse.quote(segment, safe="") for segment in segments)


class Transport:
    """Safe for concurrent use: a connection serves one call at a time."""

    def __init__(self, url: str, token: str, tls: ssl.SSLContext | None) -> None:
        self._url = _parse_url(url, "http" if tls is None else "https")
        if tls is not None and self._url.scheme != "https":
            raise BadInputError(f"server {url!r}: tls is given, so the address must start with https://")
        if not token.isascii() or not token.isprintable():
            raise BadInputError("the token has a line break or a character outside ASCII")
        self._tls = tls
        self._has_replied = False
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._idle: list[http.client.HTTPConnection] = []
        self._idle_lock = threading.Lock()
        weakref.finalize(self, _close_all, self._idle)
        _transports.add(self)

    def forget_connections(self) -> None:
        """Is called in a forked child. Two processes on one connection would each read some of the other's replies."""
        self._idle_lock = threading.Lock()  # which a thread that the child lacks may have held
        _close_all(self._idle)  # That closes only the child's descriptors, and sends nothing.

    def close(self) -> None:
        with self._idle_lock:
            _close_all(self._idle)

    def has_replied(self) -> bool:
        """Says whether anything at this address has ever replied in HTTP."""
        return self._has_replied

    def read(self, request: Request) -> bytes:
        with self._exchange(request) as response:
            return response.read()

    def call(self, request: Request) -> JsonObject:
        return self._parse(request, self.read(request))

    def stream(self, request: Request) -> Generator[JsonObject, None, None]:
        """Yields a stream's messages until it ends, or has been silent for the request's timeout."""
        with contextlib.suppress(_SilenceError), self._exchange(request) as response:
            while line := _next_line(response):
                if not line.endswith(b"\n"):
                    break
                message = self._parse(request, line)
                if "error" in message:
                    raise _failures.of_status(self._place(request), message["error"])
                yield message["result"]
            raise UnavailableError(f"{self._place(request)}: the stream ended early")

    @contextlib.contextmanager
    def _exchange(self, request: Request) -> Iterator[http.client.HTTPResponse]:
        """Gives a successful response. Its connection is kept if the caller reads it to the end."""
        connection = self._take_connection()
        owner = os.getpid()
        try:
            with self._send(connection, request) as response:
                self._has_replied = True
                if response.status != http.client.OK:
                    raise _failures.of_response(self._place(request), response, response.read())
                yield response
        except (OSError, http.client.HTTPException) as error:
            connection.close()
            self.close()  # the idle connections have probably died too
            raise _failures.of_connection(self._place(request), error) from error
        except BaseException:
            connection.close()
            raise
        if os.getpid() != owner:  # the caller forked in the middle of a stream
            connection.close()
            return
        with self._idle_lock:
            self._idle.append(connection)

    def _take_connection(self) -> http.client.HTTPConnection:
        with self._idle_lock:
            if self._idle:
                return self._idle.pop()
        if self._url.scheme == "https":
            return http.client.HTTPSConnection(self._url.netloc, context=self._tls)
        return http.client.HTTPConnection(self._url.netloc)

    def _send(self, connection: http.client.HTTPConnection, request: Request) -> http.client.HTTPResponse:
        if connection.sock is None:
            connection.timeout = min(_CONNECT_SECONDS, request.timeout)
            connection.connect()
        connection.sock.settimeout(request.timeout)

        target = self._url.path + request.path
        if request.query:
            target += "?" + urllib.parse.urlencode(request.query)
        headers = dict(self._headers)
        body = request.body
        if body is not None:
            headers["Content-Type"] = request.media_type
            if len(body) >= _GZIP_FROM_BYTES:
                headers["Content-Encoding"] = "gzip"
                body = gzip.compress(body, compresslevel=1)

        # A server that refuses a large body may hang up before it has all of it. Its reply says why.
        with contextlib.suppress(BrokenPipeError, ConnectionResetError, ssl.SSLEOFError):
            connection.request(request.method, target, body, headers)
        return connection.getresponse()

    def _parse(self, request: Request, body: bytes) -> JsonObject:
        try:
            document = json.loads(body)
        except ValueError:
            document = None
        if not isinstance(document, dict):
            raise ServerError(f"{self._place(request)}: the reply is not matchd's JSON: {body[:80]!r}")
        return document

    def _place(self, request: Request) -> str:
        return f"{request.method} {self._url.geturl()}{request.path}"


_transports: weakref.WeakSet[Transport] = weakref.WeakSet()


def _forget_all_connections() -> None:
    for transport in _transports:
        transport.forget_connections()


if hasattr(os, "register_at_fork"):  # Windows cannot fork
    os.register_at_fork(after_in_child=_forget_all_connections)


class _SilenceError(Exception):
    """A stream has sent nothing for a while, which is no fault."""


def _next_line(response: http.client.HTTPResponse) -> bytes:
    try:
        return response.readline()
    except TimeoutError:
        raise _SilenceError from None


def _parse_url(url: str, default_scheme: str) -> urllib.parse.SplitResult:
    whole = url if "://" in url else f"{default_scheme}://{url}"
    try:
        parts = urllib.parse.urlsplit(whole.rstrip("/"))
        is_usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError as error:
        raise BadInputError(f"server {url!r}: {error}") from None
    if parts.username is not None:
        raise BadInputError("the server's address has a user name in it; give a key as token")
    if not is_usable or " " in url or not is_plain_path(parts.path) or parts.query or parts.fragment:
        raise BadInputError(f"server {url!r}: give an address such as http://localhost:8080")
    return parts


def _close_all(connections: list[http.client.HTTPConnection]) -> None:
    while connections:
        connection = connections.pop()
        connection.close()
