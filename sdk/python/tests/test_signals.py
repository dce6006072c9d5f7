"""What is left of a private server when the program that started it gets a signal."""

import os
import signal
import socket
import subprocess
import sys
import time

import pytest

OWNER = """
import signal, sys, matchd

signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
with matchd.local_server() as client:
    print(client.url, flush=True)
    sys.stdin.read()
"""


@pytest.mark.parametrize("send", [os.kill, os.killpg])
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL], ids=lambda number: number.name)
def test_a_private_server_and_its_files_end_with_their_owner(tmp_path, send, number):
    with subprocess.Popen(
        [sys.executable, "-c", OWNER],
        env={**os.environ, "TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
    ) as owner:
        port = int(owner.stdout.readline().rpartition(":")[2])
        assert any(tmp_path.iterdir())
        send(owner.pid, number)
        assert owner.wait() == -number  # while its input is open, since the end of that would end it too

    # The test's timeout bounds this wait.
    while is_listening(port) or any(tmp_path.iterdir()):
        time.sleep(0.01)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
