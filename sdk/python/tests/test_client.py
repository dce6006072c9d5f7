import dataclasses
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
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

    unplaced = next(each.doctor for each in match.assignments if each.hospital is None)
    assert [each.reason for each in client.explain(match.id, unplaced).rejections] == ["REASON_SEATS_FILLED"] * 2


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


def test_refusals_are_not_retried(server, client):
    with pytest.raises(matchd.BadInputError, match='unknown hospital "x"') as bad_input:
        client.upload({"doctors": [{"id": "a", "ranking": ["x"]}]})
    assert bad_input.value.problems[0].field.startswith("doctors[0]")

    with pytest.raises(matchd.ServerError) as not_found:
        client.wait("nothing")
    assert not_found.value.reason == "NOT_FOUND"

    with pytest.raises(matchd.ServerError) as stranger:
        matchd.Client(server.address, "a-wrong-key").upload({})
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

    hospital = matchd.Client(server.address, started.host_tokens["h0"])
    killing = dataclasses.replace(preferences, compare=compare_and_kill)
    with ThreadPoolExecutor() as threads:
        waiting = threads.submit(client.wait, started.id, timeout=60, on_change=updates.append)
        hosting = threads.submit(hospital.host, started.id, "h0", killing, timeout=60)
        server.process.wait(timeout=30)
        time.sleep(0.5)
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


@pytest.mark.parametrize("url", ["", "ftp://localhost", "localhost:http", "http://user:key@localhost"])
def test_a_bad_address_is_refused_at_once(url):
    with pytest.raises(matchd.BadInputError, match="server"):
        matchd.Client(url)
