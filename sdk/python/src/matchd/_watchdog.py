"""Ends a private server, and deletes its folder, if the process that owns it dies with no chance to do so.

The owner runs this file as a program of its own, and holds the other end of its standard input. However the owner
dies, the system closes that end. The program imports nothing from the package, so that it starts quickly.
"""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

_DELETE_ATTEMPTS = 50
_DELETE_PAUSE = 0.1


class Watchdog:
    """Watches over one server until it is stopped."""

    def __init__(self, server_pid: int, folder: Path) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        if getattr(sys, "frozen", False) or not sys.executable:  # there is no interpreter to run
            return
        self._process = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, str(server_pid), str(folder)],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # so that it outlives a signal to the owner's whole group
        )

    def stop(self) -> None:
        """Must be called as soon as the server has ended, since another process may then get its pid."""
        if self._process is None:
            return
        self._process.kill()
        self._process.wait()
        if self._process.stdin is not None:
            self._process.stdin.close()


def _watch(server_pid: int, folder: Path) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    sys.stdin.buffer.read()

    with contextlib.suppress(OSError):  # the server may have died with its owner
        os.kill(server_pid, getattr(signal, "SIGKILL", signal.SIGTERM))
    for _ in range(_DELETE_ATTEMPTS):  # a server that is dying may still hold its files
        shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            return
        time.sleep(_DELETE_PAUSE)


if __name__ == "__main__":
    _watch(int(sys.argv[1]), Path(sys.argv[2]))
