import codecs
import dataclasses
import re
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import API_KEY
from markets import SEATS, as_functions, random_rankings

import matchd


def start_unanswered(client):
    instance = matchd.from_rankings({"ana": ["a/b & c"], "ben": ["a/b & c"]}, {"a/b & c": sorted})
    return client.start(client.upload(instance).id, answer_timeout=600)


def test_a_stored_match_is_the_local_one_in_any_size_of_page(client):
    instance = matchd.from_rankings(*random_rankings(seed=3), seats=SEATS)
    options = {"tie_break": "multiple", "seed": "x", "proposer": "hospitals", "fill": True, "run_timeout": 30.5}
    started = client.start(client.upload(instance).id, **options)
    changes = []
    match = client.wait(started.id, on_change=changes.append)

    local = matchd.solve(instance, **options)
    assert match.assignments == local.assignments
    assert match.options.items() >= local.options.items()
    assert changes[-1].state == "STATE_SUCCEEDED"
    assert list(client.assignments(match.id, page_size=3)) == local.assignments
    assert [result.placed for result in client.hospital_results(match.id, page_size=1)] == [SEATS] * 3
    assert client.export(match.id).count(b"\n") == 21
    assert b"explanation" in client.export(match.id, "explanations-csv").splitlines()[0].lower()
    assert client.export(match.id, bom=True) == codecs.BOM_UTF8 + client.export(match.id)
    assert client.wait(match.id, with_assignments=False) == dataclasses.replace(match, assignments=[])

    unplaced = next(each.doctor for each in match.assignments if each.hospital is None)
    assert [each.reason for each in client.explain(match.id, unplaced).rejections] == ["REASON_SEATS_FILLED"] * 2
    for include_members in (False, True):
        rejection = client.explain(match.id, unplaced, include_members=include_members).rejections[0]
        assert rejection.seats == SEATS
        assert (unplaced in rejection.members) == include_members


def test_a_large_instance_is_uploaded_and_paged_whole(client):
    instance = matchd.from_rankings(*random_rankings(seed=4, doctor_count=51_000), seats=10)
    match = client.wait(client.start(client.upload(instance).id).id)
    assert [each.doctor for each in match.assignments] == [doctor["id"] for doctor in instance["doctors"]]


def test_ids_make_creates_safe_to_repeat(client, repository):
    for _ in range(2):
        stored = client.upload(repository / "examples/forms", id="spring")
        client.start("spring", id="spring-1", seed=1)
    assert any("students.csv row" in warning for warning in stored.warnings)
    assert [each.id for each in client.instances()] == ["spring"]
    assert [each.id for each in client.matches("spring")] == ["spring-1"]

    with pytest.raises(matchd.ServerError) as raised:
        client.start("spring", id="spring-1", seed=2)
    assert raised.value.reason == "OTHER_CONTENT"


def test_refusals_are_not_retried(server):
    def fail(error):
        pytest.fail(f"retried after {error}")

    client = matchd.Client(server.address, API_KEY, on_retry=fail)
    with pytest.raises(matchd.BadInputError, match='unknown hospital "x"') as bad_input:
        client.upload({"doctors": [{"id": "a", "ranking": ["x"]}]})
    assert bad_input.value.problems[0].field.startswith("doctors[0]")
    assert (bad_input.value.problems[0].code, bad_input.value.problems[0].arguments["id"]) == ("UNKNOWN_ID", "x")

    with pytest.raises(matchd.ServerError) as not_found:
        client.wait("nothing")
    assert not_found.value.reason == "NOT_FOUND"

    with pytest.raises(matchd.ServerError) as stranger:
        matchd.Client(server.address, "a-wrong-key", on_retry=fail).upload({})
    assert stranger.value.reason == "UNAUTHENTICATED"

    with pytest.raises(matchd.ServerError, match="--grpc-addr"):
        matchd.Client(server.grpc_address, retry_for=0).get_match("any")


def test_timeouts_and_cancelling(client):
    started = start_unanswered(client)
    with pytest.raises(TimeoutError, match=started.id):
        client.wait(started.id, timeout=0.2)
    with pytest.raises(matchd.HostError, match="has no choose function"):
        client.host(started.id, "a/b & c", matchd.Preferences(value=len))

    def cancel_and_choose(doctors):
        client.cancel(started.id)
        return doctors

    client.host(started.id, "a/b & c", cancel_and_choose)
    with pytest.raises(matchd.MatchEndedError, match="was cancelled"):
        client.wait(started.id)


def test_a_replaced_token_hosts_from_the_environment(server, client, monkeypatch):
    started = start_unanswered(client)
    monkeypatch.setenv("MATCHD_TOKEN", client.replace_host_token(started.id, "a/b & c"))
    matchd.Client(server.address).host(started.id, "a/b & c", lambda doctors: [min(doctors)])
    assert client.wait(started.id).by_hospital() == {"a/b & c": ["ana"]}
    assert next(client.journal(started.id))["answer"]["chosen"] == {"doctors": ["ana"]}


def test_a_match_outlives_a_server_that_is_killed_in_the_middle(server, client):
    doctors, hospitals = random_rankings(seed=5)
    preferences = as_functions(hospitals["h0"], "verify", "compare")
    started = client.start(client.upload(matchd.from_rankings(doctors, {**hospitals, "h0": preferences}, SEATS)).id)
    asked = []
    updates = []

    def compare_and_kill(a, b):
        asked.append((a, b))
        if len(asked) == 5:
            while not updates:  # so that the watch is cut too
                time.sleep(0.01)
            server.kill()
        return preferences.compare(a, b)

    # Neither limit binds a host that has once reached its server.
    host_has_missed_it = threading.Event()
    limits = {"connect_for": 0, "retry_for": 0}
    token = started.host_tokens["h0"]
    hospital = matchd.Client(server.address, token, on_retry=lambda _: host_has_missed_it.set(), **limits)
    killing = dataclasses.replace(preferences, compare=compare_and_kill)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(client.wait, started.id, timeout=60, on_change=updates.append)
        hosting = threads.submit(hospital.host, started.id, "h0", killing, timeout=60)
        assert host_has_missed_it.wait(timeout=60)
        server.process.wait()
        assert not waiting.done()
        assert not hosting.done()

        server.start()
        hosting.result()
        match = waiting.result()

    assert match.assignments == matchd.solve(doctors, hospitals, seats=SEATS).assignments
    assert len(asked) == match.hospital_queries["h0"].compare


def test_a_call_gives_up_on_a_server_that_stays_away(server):
    server.kill()
    with pytest.raises(matchd.UnavailableError, match=server.address):
        matchd.Client(server.address, retry_for=0.2).get_match("any")


def test_a_server_that_never_replied_is_given_up_even_by_wait_and_host(server):
    server.kill()
    client = matchd.Client(server.address, connect_for=0.1, retry_for=None)
    for call in (client.get_match, client.wait, lambda match_id: client.host(match_id, "mercy", sorted)):
        with pytest.raises(matchd.UnavailableError, match=f"{server.address}.*check the address"):
            call("any")


def test_a_timeout_is_a_timeout_while_the_server_is_away(server, client):
    started = start_unanswered(client)
    server.kill()
    with pytest.raises(TimeoutError, match=server.address):
        client.wait(started.id, timeout=0.1)
    with pytest.raises(TimeoutError, match=server.address):
        client.host(started.id, "a/b & c", sorted, timeout=0.1)


@pytest.mark.parametrize("hosted", [["city"], ["city", "moss"]])
def test_hosts_time_out_while_another_hospital_is_silent(client, hosted):
    instance = matchd.from_rankings({"ana": ["mercy"]}, {"mercy": sorted, "city": sorted, "moss": sorted})
    started = client.start(client.upload(instance).id)
    with pytest.raises(TimeoutError, match=started.id):
        client.host_all(started.id, dict.fromkeys(hosted, sorted), timeout=0.1)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda client: client.wait(matchd.Match("m")), "such as match.id, and not a Match"),
        (lambda client: client.start(matchd.StoredInstance("i")), "and not a StoredInstance"),
        (lambda client: client.wait(""), "an id cannot be ''"),
        (lambda client: client.request("GET", "v1/matches"), 'such as "/v1/check"'),
        (lambda client: client.request("GET", "/v1/matches/a b"), "escaped"),
        (lambda client: client.host_all("m", {}), "no hospital to answer for"),
        (lambda client: client.host_all("m", sorted), "not a dict of functions"),
    ],
)
def test_what_cannot_be_sent_is_refused_before_any_call(client, slip, message):
    with pytest.raises(matchd.BadInputError, match=re.escape(message)):
        slip(client)


@pytest.mark.parametrize(
    "url", ["", "ftp://localhost", "localhost:http", "http://user:key@localhost", "localhost/é", "localhost?key=1"]
)
def test_a_bad_address_is_refused_at_once(url):
    with pytest.raises(matchd.BadInputError, match="server"):
        matchd.Client(url)
