"""Failures that a real server cannot be made to give on cue, from one that follows a script."""

import http.server
import json
import threading
import time

import pytest

import matchd

HANG_UP = None
ERROR_INFO = "type.googleapis.com/google.rpc.ErrorInfo"
RETRY_INFO = "type.googleapis.com/google.rpc.RetryInfo"


def exhausted(reason, *details):
    return json.dumps({"code": 8, "message": reason, "details": [{"@type": ERROR_INFO, "reason": reason}, *details]})


class Scripted(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.requests.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
        self.do_GET()

    def do_GET(self):
        reply = self.server.replies.pop(0)
        if reply is HANG_UP:
            return
        status, headers, body = reply
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body.encode())


@pytest.fixture
def scripted():
    with http.server.HTTPServer(("127.0.0.1", 0), Scripted) as server:
        server.requests = []
        server.client = matchd.Client(f"127.0.0.1:{server.server_port}", connect_for=None)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_a_create_is_repeated_under_one_id(scripted):
    scripted.replies = [HANG_UP, (502, {}, "<h1>Bad Gateway</h1>"), (200, {}, '{"id": "m", "laterField": 1}')]
    assert scripted.client.start("spring").id == "m"
    assert scripted.requests[0]["id"]
    assert scripted.requests == [scripted.requests[0]] * 3


def test_a_busy_server_is_left_alone_for_as_long_as_it_asks(scripted, monkeypatch):
    pauses = []
    monkeypatch.setattr(time, "sleep", pauses.append)
    busy = exhausted("BUSY", {"@type": RETRY_INFO, "retryDelay": "7s"})
    scripted.replies = [(429, {"Retry-After": "7"}, busy), (503, {"Retry-After": "9"}, ""), (200, {}, "{}")]
    scripted.client.upload({})
    assert [int(pause) for pause in pauses] == [7, 9]


def test_a_limit_is_final(scripted):
    scripted.replies = [(429, {}, exhausted("LIMIT"))]
    with pytest.raises(matchd.ServerError) as raised:
        scripted.client.upload({})
    assert raised.value.reason == "LIMIT"
    assert len(scripted.requests) == 1


def test_a_watch_that_is_cut_reports_each_change_once(scripted):
    running = '{"result": {"state": "STATE_RUNNING"}}\n'
    succeeded = '{"result": {"state": "STATE_SUCCEEDED"}}\n'
    scripted.replies = [(200, {}, running + '{"resu'), (200, {}, running + succeeded)]
    changes = []
    scripted.client.wait("m", on_change=changes.append, with_assignments=False)
    assert [match.state for match in changes] == ["STATE_RUNNING", "STATE_SUCCEEDED"]
