"""Many doctors at once: in a pool of processes, and in a market too large for one request."""

import multiprocessing

import pytest

import matchd


def explain_in_child(client, match_id, doctors, replies):
    replies.put([(doctor, client.explain(match_id, doctor).assignment.doctor) for doctor in doctors])


def test_each_forked_process_gets_its_own_replies(client):
    doctors = [f"d{number}" for number in range(200)]
    stored = client.upload(matchd.from_rankings({doctor: ["city"] for doctor in doctors}, {"city": doctors}, 50))
    match = client.wait(client.start(stored.id).id)  # which leaves a connection open

    forking = multiprocessing.get_context("fork")
    replies = forking.Queue()
    children = [
        forking.Process(target=explain_in_child, args=(client, match.id, doctors[first::4], replies), daemon=True)
        for first in range(4)
    ]
    for child in children:
        child.start()
    got = [pair for _ in children for pair in replies.get(timeout=30)]
    assert sorted(got) == sorted((doctor, doctor) for doctor in doctors)
    assert client.explain(match.id, "d7").assignment.doctor == "d7"


def test_a_large_market_goes_in_parts_and_its_applicants_can_be_listed(server, client):
    server.kill()
    server.start("--max-request-bytes=1500000")
    doctors = [{"id": f"d{number}", "name": "é" * 100, "ranking": ["mercy"]} for number in range(20_000)]
    market = {"title": "Large", "doctors": doctors, "hospitals": [{"id": "mercy", "oracle": {"callback": {}}}]}
    with pytest.raises(matchd.ServerError, match="--max-request-bytes"):
        client.request("POST", "/v1/instances", body=market)

    match = client.start(client.upload(market).id)
    with matchd.Client(server.address, match.host_tokens["mercy"]) as host:
        applicants = list(host.applicants(match.id, "mercy", page_size=3000))
    assert applicants == [matchd.Applicant(doctor["id"], doctor["name"]) for doctor in doctors]
