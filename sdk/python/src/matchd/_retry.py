"""Tries a call again while its server is away or busy."""

import logging
import math
import random
import time
from collections.abc import Callable
from typing import TypeVar

from ._errors import UnavailableError

_FIRST_DELAY = 0.05
_LONGEST_DELAY = 3.0

_logger = logging.getLogger("matchd")
_Result = TypeVar("_Result")

OnRetry = Callable[[UnavailableError], object]


def deadline_after(seconds: float | None) -> float:
    """Returns a time on the monotonic clock. None is never."""
    return math.inf if seconds is None else time.monotonic() + seconds


def retry(attempt: Callable[[], _Result], deadline: float, on_retry: OnRetry | None) -> _Result:
    """Calls `attempt` until it gives something other than an UnavailableError, or the deadline leaves no time."""
    delay = _FIRST_DELAY
    while True:
        started = time.monotonic()
        try:
            return attempt()
        except UnavailableError as error:
            now = time.monotonic()
            if now - started > _LONGEST_DELAY:
                delay = _FIRST_DELAY  # the server was there for a while, so this is a new outage
            if now + error.retry_after >= deadline:
                raise
            if on_retry is not None:
                on_retry(error)
            level = logging.WARNING if delay == _LONGEST_DELAY else logging.INFO
            _logger.log(level, "%s; trying again", error)
            pause = error.retry_after + delay * random.uniform(0.5, 1.5)
            time.sleep(min(pause, deadline - now))
        delay = min(2 * delay, _LONGEST_DELAY)
