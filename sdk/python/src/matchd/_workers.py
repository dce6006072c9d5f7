"""Keeps matchd's processes for the next command, since starting one takes longer than solving a small market."""

import atexit
import io
import json
import os
import subprocess
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import cast

# A process that has held a large market keeps that memory, and saves next to nothing on another like it.
_MOST_BYTES_OF_A_SMALL_RUN = 4 << 20
_MOST_IDLE = 8

_Program = Callable[[], tuple[Path, Mapping[str, str]]]
"""Gives the binary and its environment, when a worker has to be started."""


@dataclass(frozen=True)
class Finished:
    """How a command ended."""

    status: int
    output: bytes
    errors: str


class _Worker:
    """A `matchd worker`, which runs one command at a time, and ends with its standard input."""

    def __init__(self, binary: Path, environment: Mapping[str, str]) -> None:
        self._crash_log = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115 - it lasts as long as the worker
        self._process = subprocess.Popen(
            [binary, "worker"],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._crash_log,
            cwd=binary.parent,
            env=environment,
            start_new_session=True,  # a Ctrl-C that was meant for other work must not end it
        )
        self._requests = cast(io.FileIO, self._process.stdin)
        self._replies = io.BufferedReader(cast(io.FileIO, self._process.stdout))

    def is_alive(self) -> bool:
        return self._process.poll() is None

    def run(self, arguments: Sequence[str], standard_input: bytes) -> Finished:
        request = {"arguments": list(arguments), "folder": _working_folder(), "inputBytes": len(standard_input)}
        unsent = memoryview(json.dumps(request).encode() + b"\n" + standard_input)
        try:
            while unsent:
                unsent = unsent[self._requests.write(unsent) :]
        except OSError:
            return self._crash()

        header = self._replies.readline()
        if not header.endswith(b"\n"):
            return self._crash()
        reply = json.loads(header)
        output = self._replies.read(reply["outputBytes"])
        if len(output) < reply["outputBytes"]:
            return self._crash()
        return Finished(reply["status"], output, reply["errors"])

    def _crash(self) -> Finished:
        # Status 0 would promise a result.
        status = self._process.wait() or -1
        self._crash_log.seek(0)
        return Finished(status, b"", self._crash_log.read().decode(errors="replace"))

    def stop(self) -> None:
        self._process.kill()
        self._process.wait()
        self._close_files()

    def disown(self) -> None:
        """Leaves the process to the parent of a fork."""
        self._process.returncode = 0
        self._close_files()

    def _close_files(self) -> None:
        self._requests.close()
        self._replies.raw.close()  # the reader's own lock may be held by a thread that a fork left behind
        self._crash_log.close()


def _working_folder() -> str:
    try:
        return str(Path.cwd())
    except FileNotFoundError:  # it was deleted, which need not stop a market that is in memory
        return str(Path(__file__).parent)


class _Pool:
    """Lends each thread a worker of its own, so that nobody reads another's reply."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._all: set[_Worker] = set()
        self._idle: list[_Worker] = []
        atexit.register(self._stop_idle)
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(
                before=lambda: self._lock.acquire(),
                after_in_parent=lambda: self._lock.release(),
                after_in_child=self._start_afresh,
            )

    def run(self, program: _Program, arguments: Sequence[str], given: bytes) -> Finished:
        worker = self._borrow(program)
        is_worth_keeping = False
        try:
            finished = worker.run(arguments, given)
            is_worth_keeping = len(given) + len(finished.output) <= _MOST_BYTES_OF_A_SMALL_RUN
            return finished
        finally:  # after an interrupt its reply is still to come, so it is stopped
            with self._lock:
                if is_worth_keeping and len(self._idle) < _MOST_IDLE:
                    self._idle.append(worker)
                else:
                    self._stop(worker)

    def _borrow(self, program: _Program) -> _Worker:
        with self._lock:
            while self._idle:
                worker = self._idle.pop()
                if worker.is_alive():
                    return worker
                self._stop(worker)
            worker = _Worker(*program())
            self._all.add(worker)
            return worker

    def _stop(self, worker: _Worker) -> None:
        self._all.discard(worker)
        worker.stop()

    def _stop_idle(self) -> None:
        with self._lock:
            while self._idle:
                self._stop(self._idle.pop())

    def _start_afresh(self) -> None:
        self._lock = threading.RLock()
        self._idle.clear()
        while self._all:
            self._all.pop().disown()


run = _Pool().run
