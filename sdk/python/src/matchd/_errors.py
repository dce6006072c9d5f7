"""The errors that this package raises."""

import dataclasses
from collections.abc import Mapping, Sequence

from ._messages import Match


@dataclasses.dataclass(frozen=True)
class Problem:
    """One thing that is wrong with a request, and where. Two are equal if they say the same of the same place."""

    field: str
    description: str
    code: str = dataclasses.field(default="", compare=False)
    """The kind of problem, such as "UNKNOWN_ID"."""
    arguments: Mapping[str, str] = dataclasses.field(default_factory=dict, compare=False)
    """What the description speaks of, such as the "id" and a "suggestion" for it."""


class MatchdError(Exception):
    """The base of this package's errors."""


class BadInputError(MatchdError, ValueError):
    """A market, an option or an answer was refused. A server also lists the `problems` one by one."""

    def __init__(self, message: str, problems: Sequence[Problem] = ()) -> None:
        super().__init__(message)
        self.problems = list(problems)


class ServerError(MatchdError):
    """A server refused a call for a `reason` other than bad input, such as "NOT_FOUND" or "UNAUTHENTICATED"."""

    def __init__(self, message: str, reason: str = "") -> None:
        super().__init__(message)
        self.reason = reason


class UnavailableError(ServerError):
    """A server was away or busy for as long as the call was tried. It may be tried again in `retry_after` seconds."""

    def __init__(self, message: str, reason: str = "", retry_after: float = 0) -> None:
        super().__init__(message, reason)
        self.retry_after = retry_after


class MatchEndedError(MatchdError):
    """A stored `match` failed or was cancelled."""

    def __init__(self, match: Match) -> None:
        super().__init__(match)
        self.match = match

    def __str__(self) -> str:
        if self.match.error is None:
            return f"match {self.match.id} was cancelled"
        return f"match {self.match.id} failed: {self.match.error.message}"


class HostError(MatchdError):
    """A hospital has no function for a query, or its function returned something that is no answer."""
