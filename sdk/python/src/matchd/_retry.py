"""Tries a call again while its server is away or busy."""

import contextlib
import logging
import math
import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeVar

from ._errors import UnavailableError

_FIRST_DELAY = 0.05
_LONGEST_DELAY = 3.0
_NEVER_REPLIED = "no server has replied there, so check the address and that matchd serve is running"

_logger = logging.getLogger("matchd")
_Result = TypeVar("_Result")

OnRetry = Callable[[UnavailableError], object]


def deadline_after(seconds: float | None) -> float:
    """Returns a time on the monotonic clock. None is never."""
    return math.inf if seconds is None else time.monotonic() + seconds


@contextlib.contextmanager
def timing_out(deadline: float, message: str) -> Iterator[None]:
    """Makes a caller's timeout a TimeoutError, even if the server is away or slow when it comes."""
    try:
        yield
    except UnavailableError as error:
        if time.monotonic() + error.retry_after < deadline:
            raise
        raise TimeoutError(f"{message}: {error}") from error


@dataclass(frozen=True)
class Retrier:
    """One client's way of trying again. A server that has never replied is more likely a wrong address than away."""

    has_replied: Callable[[], bool]
    connect_for: float | None
    on_retry: OnRetry | None

    def run(self, attempt: Callable[[], _Result], deadline: float) -> _Result:
        """Calls `attempt` until it gives something other than an UnavailableError, or the deadline leaves no time."""
        connect_deadline = deadline_after(self.connect_for)
        delay = _FIRST_DELAY
        while True:
            started = time.monotonic()
            try:
                return attempt()
            except UnavailableError as error:
                now = time.monotonic()
                if now - started > _LONGEST_DELAY:
                    delay = _FIRST_DELAY  # the server was there for a while, so this is a new outage
                if now >= connect_deadline and not self.has_replied():
                    raise UnavailableError(f"{error}; {_NEVER_REPLIED}") from error
                if now + error.retry_after >= deadline:
                    raise
                self._report(error, delay)
                pause = error.retry_after + delay * random.uniform(0.5, 1.5)
                time.sleep(min(pause, deadline - now))
            delay = min(2 * delay, _LONGEST_DELAY)

    def _report(self, error: UnavailableError, delay: float) -> None:
        if self.on_retry is not None:
            self.on_retry(error)
        level = logging.WARNING if delay == _LONGEST_DELAY else logging.INFO
        _logger.log(level, "%s; trying again", error)
