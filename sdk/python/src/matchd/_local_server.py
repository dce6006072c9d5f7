"""A private server that lasts for one `with` block."""

import contextlib
import functools
import json
import secrets
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from . import _binary
from ._client import Client
from ._errors import MatchdError, UnavailableError
from ._watchdog import Watchdog

_START_SECONDS = 60.0
_ANY_FREE_PORT = "127.0.0.1:0"


@contextlib.contextmanager
def local_server() -> Iterator[Client]:
    """Runs a server on free loopback ports with a random key, and gives its client. All that it stores is deleted."""
    with tempfile.TemporaryDirectory(prefix="matchd-") as name:
        folder = Path(name)
        key = secrets.token_urlsafe(32)
        (folder / "keys").write_text(key + "\n")
        with _serving(folder) as process, _watched(process, folder) as watchdog:
            address = _await_address(process, folder / "log")
            on_retry = functools.partial(_give_up_if_ended, process, watchdog)
            with Client(f"http://{address}", key, on_retry=on_retry) as client:
                yield client


@contextlib.contextmanager
def _serving(folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    command = [
        str(_binary.binary_path()),
        "serve",
        "--database=matchd.db",
        "--api-keys-file=keys",
        f"--grpc-addr={_ANY_FREE_PORT}",
        f"--http-addr={_ANY_FREE_PORT}",
        f"--metrics-addr={_ANY_FREE_PORT}",
        "--log-format=json",
    ]
    with (folder / "log").open("wb") as log:
        process = subprocess.Popen(
            command, cwd=folder, env=_binary.environment(), stdin=subprocess.DEVNULL, stdout=log, stderr=log
        )
    try:
        yield process
    finally:
        process.kill()  # it holds nothing that is worth a graceful end
        process.wait()


@contextlib.contextmanager
def _watched(process: subprocess.Popen[bytes], folder: Path) -> Iterator[Watchdog]:
    watchdog = Watchdog(process.pid, folder)
    try:
        yield watchdog
    finally:
        process.kill()  # first, so that the server never runs unwatched
        watchdog.stop()


def _give_up_if_ended(process: subprocess.Popen[bytes], watchdog: Watchdog, error: UnavailableError) -> None:
    """Nobody will start this server again."""
    if process.poll() is not None:
        watchdog.stop()
        raise MatchdError(f"the local server has ended with status {process.returncode}") from error


def _await_address(process: subprocess.Popen[bytes], log: Path) -> str:
    """Returns the REST address from the line that the server logs once it listens."""
    deadline = time.monotonic() + _START_SECONDS
    while process.poll() is None and time.monotonic() < deadline:
        whole_lines = log.read_bytes().split(b"\n")[:-1]
        for line in whole_lines:
            if b'"msg":"serving"' in line:
                return str(json.loads(line)["http"])
        time.sleep(0.01)
    raise MatchdError(f"the local server did not start: {log.read_text(errors='replace').strip()}")
