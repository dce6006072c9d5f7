"""A real server that tests can kill and start again, and the paths that they share."""

import json
import os
import subprocess
import time
from pathlib import Path

import pytest

import matchd

API_KEY = "a-key-for-tests"


class Server:
    def __init__(self, folder):
        self.folder = folder
        self.address = "127.0.0.1:0"
        (folder / "keys").write_text(API_KEY + "\n")

    def start(self, *more_flags):
        """Starts on the same database, and on the same address as before."""
        flags = ["--database=matchd.db", "--api-keys-file=keys", "--match-lease=2s", "--log-format=json"]
        addresses = [f"--http-addr={self.address}", "--grpc-addr=127.0.0.1:0", "--metrics-addr=127.0.0.1:0"]
        log = self.folder / "log"
        with log.open("w") as errors:
            command = [matchd.binary_path(), "serve", *flags, *addresses, *more_flags]
            self.process = subprocess.Popen(command, cwd=self.folder, stderr=errors)
        while not (lines := [line for line in log.read_text().split("\n")[:-1] if '"serving"' in line]):
            assert self.process.poll() is None, log.read_text()
            time.sleep(0.01)
        serving = json.loads(lines[0])
        self.address = serving["http"]
        self.grpc_address = serving["grpc"]

    def kill(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture(autouse=True)
def without_matchd_variables(monkeypatch):
    for name in list(os.environ):
        if name.startswith("MATCHD_"):
            monkeypatch.delenv(name)


@pytest.fixture
def server(tmp_path):
    running = Server(tmp_path)
    running.start()
    yield running
    running.kill()


@pytest.fixture
def client(server):
    with matchd.Client(server.address, API_KEY) as connected:
        yield connected


@pytest.fixture
def repository():
    return Path(__file__).resolve().parents[3]
