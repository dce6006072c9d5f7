"""The client of a matchd server."""

from __future__ import annotations

import contextlib
import dataclasses
import os
import ssl
import time
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Literal

from . import _hosting, _instances, _options
from ._errors import BadInputError, MatchEndedError
from ._instances import Instance
from ._json import JsonObject, decode
from ._messages import Applicant, Assignment, Explanation, HospitalResult, Match, StoredInstance
from ._odds import Simulation
from ._options import FilePath, RunOptions
from ._preferences import Choose, Preferences, as_hosts
from ._retry import OnRetry, Retrier, deadline_after, timing_out
from ._seasons import Participation, Seasons
from ._transport import Request, Transport, is_plain_path, new_id, require_id, route

if TYPE_CHECKING:
    from typing_extensions import Self, Unpack

# A little over the server's default --solve-timeout, which bounds a call that carries or loads an instance.
_CALL_SECONDS = 660.0
# A watch may be silent for days. Opening it afresh shows whether its connection has died meanwhile.
_WATCH_SECONDS = 60.0
_PAGE_SIZE = 50_000
_PART_BYTES = 1 << 20

_ExportFormat = Literal[
    "csv",
    "hospitals-csv",
    "named-csv",
    "named-hospitals-csv",
    "waiting-csv",
    "moves-csv",
    "explanations-csv",
    "explanations-xlsx",
    "xlsx",
    "html",
]


class Client:
    """Talks to a server over REST. It is safe for concurrent use.

    `token` is an API key or a host's token, by default MATCHD_TOKEN. `tls` sets the authorities and the client's
    certificate for https. While the server is away or busy, a call is tried again for `retry_for` seconds, or for ever
    if that is None; `wait` and `host` keep trying until their own `timeout`. But until the server has replied once,
    every call gives up after `connect_for` seconds, since the address may be wrong. `on_retry` is told of each error
    that is about to be retried, and may raise to give up.
    """

    def __init__(
        self,
        url: str = "http://127.0.0.1:8080",
        token: str | None = None,
        *,
        tls: ssl.SSLContext | None = None,
        connect_for: float | None = 10.0,
        retry_for: float | None = 60.0,
        on_retry: OnRetry | None = None,
    ) -> None:
        if token is None:
            token = os.environ.get("MATCHD_TOKEN", "")
        self.url = url
        self._transport = Transport(url, token.strip(), tls)
        self._retry_for = retry_for
        self._retrier = Retrier(self._transport.has_replied, connect_for, on_retry)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def seasons(self) -> Seasons:
        """What an organiser does in a season."""
        return Seasons(self)

    @property
    def me(self) -> Participation:
        """What a participant does, if this client's token is that of their link."""
        return Participation(self)

    def close(self) -> None:
        """Closes the connections that are kept open between calls."""
        self._transport.close()

    def upload(self, instance: Instance | FilePath, *, id: str | None = None) -> StoredInstance:
        """Stores an instance of any size under `id`, its own or a random one. To repeat that is harmless."""
        repairs: list[str] = []
        if not isinstance(instance, Mapping):
            read = _instances.run_on(instance, "convert", {})
            instance = read.document
            repairs = read.warnings
        _instances.require_market(instance)
        named = {**instance, "id": id or instance.get("id") or new_id("i-")}
        stored = decode(StoredInstance, self._call(_upload_request(named), deadline_after(self._retry_for)))
        return dataclasses.replace(stored, warnings=list(dict.fromkeys(repairs + stored.warnings)))

    def start(
        self,
        instance_id: str,
        *,
        id: str | None = None,
        answer_timeout: float | None = None,
        **options: Unpack[RunOptions],
    ) -> Match:
        """Starts a match under `id` or a random one. The same id and content again returns the match that exists.

        Only the call that creates a match gets its `host_tokens`. If its reply was lost, use `replace_host_token`.
        """
        require_id(instance_id)
        given = _options.checked(options, RunOptions)
        if answer_timeout is not None:
            given["answer_timeout"] = answer_timeout
        request = {"id": id or new_id("m-"), "instanceId": instance_id, "options": _options.to_api(given)}
        return decode(Match, self.request("POST", route("matches"), body=request))

    def simulate(
        self,
        instance_id: str,
        *,
        draws: int = 1000,
        other: Mapping[str, object] | None = None,
        what_if: Mapping[str, object] | None = None,
        id: str | None = None,
        on_change: Callable[[Match], object] | None = None,
        **options: Unpack[RunOptions],
    ) -> Simulation:
        """Runs many draws of a stored instance as a stored match, and waits for everyone's chances.

        `other` and `what_if` are those of the API's SimulationPlan. `on_change` sees the progress, as in `wait`.
        """
        require_id(instance_id)
        request = {
            "id": id or new_id("m-"),
            "instanceId": instance_id,
            "options": _options.to_api(_options.checked(options, RunOptions)),
            "simulation": {"draws": draws, "other": other, "whatIf": what_if},
        }
        match_id = self.request("POST", route("matches"), body=request)["id"]
        self.wait(match_id, on_change=on_change)
        return self.get_simulation(match_id)

    def get_simulation(self, match_id: str) -> Simulation:
        """Returns all that a stored simulation gave, once it has succeeded."""
        pages = list(self._pages(route("matches", match_id, "simulation"), {"pageSize": str(_PAGE_SIZE)}))
        doctors = [doctor for page in pages for doctor in page.get("doctors", [])]
        return decode(Simulation, {**pages[0], "doctors": doctors})

    def wait(
        self,
        match_id: str,
        *,
        timeout: float | None = None,
        on_change: Callable[[Match], object] | None = None,
        with_assignments: bool = True,
    ) -> Match:
        """Returns a match with all its assignments once it has succeeded. It may be unstable: read its verdict.

        It raises MatchEndedError if the match failed or was cancelled, and TimeoutError after `timeout` seconds.
        `on_change` sees the match as it stands, and then each change.
        """
        deadline = deadline_after(timeout)
        too_late = f"match {match_id} has not ended after {timeout} s"
        report = _without_repeats(on_change)
        match = None
        while match is None:
            with timing_out(deadline, too_late):
                match = self._retrier.run(lambda: self._watch(match_id, deadline, report), deadline)
            if match is None and time.monotonic() >= deadline:
                raise TimeoutError(too_late)
        if match.state != "STATE_SUCCEEDED":
            raise MatchEndedError(match)
        if not with_assignments or match.simulation is not None:
            return match
        return dataclasses.replace(match, assignments=list(self.assignments(match_id)))

    def host(
        self, match_id: str, hospital: str, preferences: Preferences | Choose, *, timeout: float | None = None
    ) -> None:
        """Answers a callback hospital's queries until the match has ended, whether or not it succeeded.

        `preferences` may be a lone `choose` function. An error from a function stops the host, and the match waits on.
        """
        self.host_all(match_id, {hospital: preferences}, timeout=timeout)

    def host_all(
        self, match_id: str, hosts: Mapping[str, Preferences | Choose], *, timeout: float | None = None
    ) -> None:
        """Answers for several hospitals in turn until the match has ended. A host's token is good for only one."""
        hospitals = as_hosts(hosts)
        if not hospitals:
            raise BadInputError("hosts: there is no hospital to answer for")
        _hosting.host_in_turn(self._call, match_id, hospitals, deadline_after(timeout))

    def get_match(self, match_id: str) -> Match:
        """Returns a match as it stands, without its assignments."""
        return decode(Match, self.request("GET", route("matches", match_id)))

    def cancel(self, match_id: str) -> Match:
        """Stops a match. One that has ended is returned as it is."""
        return decode(Match, self.request("POST", route("matches", match_id, "cancel"), body={}))

    def replace_host_token(self, match_id: str, hospital: str) -> str:
        """Issues a new token for a callback hospital. The old one stops working."""
        reply = self.request("POST", route("matches", match_id, "tokens"), body={"hospital": hospital})
        return str(reply["token"])

    def instances(self) -> Iterator[StoredInstance]:
        """Yields the stored instances, oldest first."""
        for item in self.items(route("instances"), "instances"):
            yield decode(StoredInstance, item)

    def matches(self, instance_id: str = "") -> Iterator[Match]:
        """Yields the matches of one instance or of all, oldest first, without their assignments."""
        for item in self.items(route("matches"), "matches", {"instanceId": instance_id}):
            yield decode(Match, item)

    def assignments(self, match_id: str, *, page_size: int = _PAGE_SIZE) -> Iterator[Assignment]:
        """Yields every assignment of a match that has succeeded."""
        for item in self.items(route("matches", match_id, "assignments"), "assignments", {"pageSize": str(page_size)}):
            yield decode(Assignment, item)

    def hospital_results(self, match_id: str, *, page_size: int = _PAGE_SIZE) -> Iterator[HospitalResult]:
        """Yields what a match that has succeeded gave each hospital."""
        for item in self.items(route("matches", match_id, "hospitals"), "hospitals", {"pageSize": str(page_size)}):
            yield decode(HospitalResult, item)

    def applicants(self, match_id: str, hospital: str, *, page_size: int = _PAGE_SIZE) -> Iterator[Applicant]:
        """Yields everyone who ranks a callback hospital. Its host's token is enough."""
        query = {"hospital": hospital, "pageSize": str(page_size)}
        for item in self.items(route("matches", match_id, "applicants"), "applicants", query):
            yield decode(Applicant, item)

    def journal(self, match_id: str, *, page_size: int = _PAGE_SIZE) -> Iterator[JsonObject]:
        """Yields every query put in a match, with its answer."""
        return self.items(route("matches", match_id, "journal"), "entries", {"pageSize": str(page_size)})

    def explain(self, match_id: str, doctor: str, *, include_members: bool = False) -> Explanation:
        """Says why a doctor did not get each hospital that they ranked higher.

        It names other doctors only with `include_members`, so without that it can be handed to the applicant.
        """
        query = {"doctor": doctor, "includeMembers": _boolean(include_members)}
        pages = list(self._pages(route("matches", match_id, "explanation"), query))
        rejections = [rejection for page in pages for rejection in page.get("rejections", [])]
        return decode(Explanation, {**pages[0], "rejections": rejections})

    def export(self, match_id: str, format: _ExportFormat = "csv", *, bom: bool = False) -> bytes:
        """Returns a result as a file. "html" is the report. Excel needs `bom` to show the accents in CSV."""
        query = {"format": format, "bom": _boolean(bom)}
        request = Request("GET", route("matches", match_id, "export"), query, timeout=_CALL_SECONDS)
        return self._retrier.run(lambda: self._transport.read(request), deadline_after(self._retry_for))

    def request(
        self, method: str, path: str, query: Mapping[str, str] | None = None, body: Mapping[str, object] | None = None
    ) -> JsonObject:
        """Calls any JSON route, such as "/v1/check". It may be sent twice, so give an id to what it creates."""
        if not path.startswith("/") or not is_plain_path(path):
            raise BadInputError(f'path {path!r}: give one such as "/v1/check", with any other characters escaped')
        encoded = None if body is None else _instances.encode(body)
        request = Request(method, path, query or {}, encoded, _CALL_SECONDS)
        return self._call(request, deadline_after(self._retry_for))

    def items(self, path: str, field: str, query: Mapping[str, str] | None = None) -> Iterator[JsonObject]:
        """Yields what every page of any route has in one field."""
        for page in self._pages(path, query or {}):
            yield from page.get(field, [])

    def _call(self, request: Request, deadline: float) -> JsonObject:
        return self._retrier.run(lambda: self._transport.call(request), deadline)

    def _pages(self, path: str, query: Mapping[str, str]) -> Iterator[JsonObject]:
        token = ""
        while True:
            page = self.request("GET", path, {**query, "pageToken": token})
            yield page
            token = page.get("nextPageToken", "")
            if not token:
                return

    def _watch(self, match_id: str, deadline: float, report: Callable[[Match], None]) -> Match | None:
        """Returns the match when it has ended, or None after a silence or the deadline."""
        remaining = max(deadline - time.monotonic(), 1.0)
        request = Request("GET", route("matches", match_id, "watch"), timeout=min(_WATCH_SECONDS, remaining))
        with contextlib.closing(self._transport.stream(request)) as updates:
            for update in updates:
                match = decode(Match, update)
                report(match)
                if match.has_ended:
                    return match
                if time.monotonic() >= deadline:
                    break
        return None


def _upload_request(instance: Instance) -> Request:
    """A large market goes in parts, each of which the server holds to its limit on a request."""
    parts = _instances.encode_in_parts(instance, _PART_BYTES)
    if sum(map(len, parts)) <= _PART_BYTES:
        return Request("POST", route("instances"), {}, _instances.encode(instance), _CALL_SECONDS)
    return Request("POST", route("instances", "upload"), {}, b"\n".join(parts), _CALL_SECONDS, "application/x-ndjson")


def _without_repeats(on_change: Callable[[Match], object] | None) -> Callable[[Match], None]:
    """Each new watch begins with the match as it stands, which may be no change."""
    last_seen: Match | None = None

    def report(match: Match) -> None:
        nonlocal last_seen
        if on_change is not None and match != last_seen:
            on_change(match)
        last_seen = match

    return report


def _boolean(value: bool) -> str:
    return "true" if value else "false"
