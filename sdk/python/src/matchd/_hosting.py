"""Answers the queries of callback hospitals."""

import time
from collections.abc import Callable, Mapping, Sequence

from . import _json, _options
from ._errors import ServerError
from ._json import JsonObject
from ._preferences import Preferences, answer
from ._retry import timing_out
from ._transport import Request, route

_LONG_POLL_SECONDS = 30.0
_ANSWERS_IN_A_CALL = 10_000
_FIRST_PAUSE = 0.001
_LONGEST_PAUSE = 0.1

# Makes a request, trying again until a deadline.
Call = Callable[[Request, float], JsonObject]


class Host:
    """Speaks for one hospital in one match. It keeps nothing: the server knows what is still unanswered."""

    def __init__(self, call: Call, match_id: str, hospital: str, preferences: Preferences, deadline: float) -> None:
        self._call = call
        self._match_id = match_id
        self._hospital = hospital
        self._preferences = preferences
        self._deadline = deadline

    def poll(self, wait: float) -> list[JsonObject] | None:
        """Returns the unanswered queries, or None once the match has ended."""
        query = {"hospital": self._hospital, "wait": _options.duration("wait", wait)}
        page = self._call(Request("GET", route("matches", self._match_id, "queries"), query), self._deadline)
        if page.get("done"):
            return None
        return list(page.get("queries", []))

    def answer(self, queries: list[JsonObject]) -> None:
        for start in range(0, len(queries), _ANSWERS_IN_A_CALL):
            batch = queries[start : start + _ANSWERS_IN_A_CALL]
            answers = [answer(self._hospital, self._preferences, query) for query in batch]
            body = _json.encode({"hospital": self._hospital, "answers": answers})
            try:
                self._call(Request("POST", route("matches", self._match_id, "answers"), body=body), self._deadline)
            except ServerError as error:
                if error.reason == "WRONG_STATE":  # the match has just ended, as the next poll will say
                    return
                raise


def host_in_turn(call: Call, match_id: str, hospitals: Mapping[str, Preferences], deadline: float) -> None:
    """Answers for some hospitals until the match has ended, all in the calling thread."""
    hosts = [Host(call, match_id, hospital, preferences, deadline) for hospital, preferences in hospitals.items()]
    too_late = f"match {match_id} has not ended in the time given"
    with timing_out(deadline, too_late):
        has_ended = _host_one(hosts[0], deadline) if len(hosts) == 1 else _host_several(hosts, deadline)
    if not has_ended:
        raise TimeoutError(too_late)


def _host_one(host: Host, deadline: float) -> bool:
    """Answers by long polls, and says whether the match ended before the deadline."""
    wait = 0.0  # a prompt first reply shows that the address is right, so that any later outage is waited out
    while (queries := host.poll(wait)) is not None:
        host.answer(queries)
        wait = min(_LONG_POLL_SECONDS, deadline - time.monotonic())
        if wait <= 0:
            return False
    return True


def _host_several(hosts: Sequence[Host], deadline: float) -> bool:
    """Does the same by short polls, since a long one for one hospital would hold up the others."""
    pause = _FIRST_PAUSE
    while time.monotonic() < deadline:
        for host in hosts:
            queries = host.poll(wait=0)
            if queries is None:
                return True
            if queries:
                host.answer(queries)
                pause = _FIRST_PAUSE
        time.sleep(pause)
        pause = min(2 * pause, _LONGEST_PAUSE)
    return False
