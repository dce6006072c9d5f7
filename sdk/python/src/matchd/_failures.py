"""Turns a failed connection or a server's status into an error, and so decides what is worth another try."""

import email.utils
import http.client
import json
import math
import ssl
import time

from ._errors import BadInputError, MatchdError, Problem, ServerError, UnavailableError
from ._json import JsonObject

_INVALID_ARGUMENT = 3
_UNAVAILABLE = 14
# What a proxy answers when it is busy or has lost its server.
_PASSING_HTTP_STATUSES = (408, 429, 502, 503, 504)
_TLS_CONNECTION_LOST = (ssl.SSLEOFError, ssl.SSLSyscallError, ssl.SSLZeroReturnError)
_WHICH_ADDRESS = "check that the address is the server's --http-addr, and not its --grpc-addr"


def of_connection(place: str, error: OSError | http.client.HTTPException) -> MatchdError:
    if isinstance(error, ssl.SSLError) and not isinstance(error, _TLS_CONNECTION_LOST):
        return ServerError(f"{place}: TLS failed: {error}")
    if isinstance(error, http.client.BadStatusLine) and not isinstance(error, http.client.RemoteDisconnected):
        return ServerError(f"{place}: the reply is not HTTP/1; {_WHICH_ADDRESS}")
    if isinstance(error, ConnectionResetError):  # which is also how the gRPC port meets HTTP/1
        return UnavailableError(f"{place}: {error} (if this goes on, {_WHICH_ADDRESS})")
    return UnavailableError(f"{place}: {error}")


def of_response(place: str, response: http.client.HTTPResponse, body: bytes) -> MatchdError:
    retry_after = _seconds(response.getheader("Retry-After", ""))
    status = _status_in(body)
    if status is not None:
        return of_status(place, status, retry_after)

    message = f"{place}: HTTP {response.status} {response.reason}"
    if location := response.getheader("Location"):
        return ServerError(f"{message}: a redirect to {location} is not followed; give that server's own address")
    if response.status in _PASSING_HTTP_STATUSES:
        return UnavailableError(message, retry_after=retry_after)
    return ServerError(f"{message}: {body[:200].decode(errors='replace').strip()}")


def of_status(place: str, status: JsonObject, retry_after: float = 0) -> MatchdError:
    """Reads a google.rpc.Status."""
    message = f"{place}: {status.get('message', '')}"
    details = {detail["@type"].rpartition(".")[2]: detail for detail in status.get("details", [])}
    reason = details.get("ErrorInfo", {}).get("reason", "")

    if status["code"] == _UNAVAILABLE or "RetryInfo" in details:
        retry_delay = details.get("RetryInfo", {}).get("retryDelay", "")
        return UnavailableError(message, reason, max(retry_after, _seconds(retry_delay)))
    if status["code"] == _INVALID_ARGUMENT:
        violations = details.get("BadRequest", {}).get("fieldViolations", [])
        # The server gives arguments for as many of the first problems as it has room for.
        arguments = (each.get("arguments", {}) for each in details.get("Problems", {}).get("problems", []))
        problems = [
            Problem(each.get("field", ""), each.get("description", ""), each.get("reason", ""), next(arguments, {}))
            for each in violations
        ]
        return BadInputError(message, problems)
    return ServerError(message, reason)


def _status_in(body: bytes) -> JsonObject | None:
    """Returns the status in a body, unless something other than matchd wrote it."""
    try:
        document = json.loads(body)
    except ValueError:
        return None
    if isinstance(document, dict) and "error" in document:  # as a stream wraps it
        document = document["error"]
    if isinstance(document, dict) and "code" in document and "details" in document:
        return document
    return None


def _seconds(text: str) -> float:
    """Reads "2" or "1.5s", or a date as the time until then. Anything else is 0."""
    try:
        seconds = float(text.removesuffix("s"))
    except ValueError:
        date = email.utils.parsedate_tz(text)
        seconds = 0 if date is None else email.utils.mktime_tz(date) - time.time()
    return max(seconds, 0) if math.isfinite(seconds) else 0
