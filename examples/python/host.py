"""Uploads a market, answers for its callback hospital over gRPC, and prints the result.

Usage: host.py MARKET.json [ADDRESS], with any API key in MATCHD_TOKEN.
docs/callbacks.md says how to generate the modules that it imports.
"""

import os
import queue
import sys
import time
import uuid
from collections.abc import Sequence
from pathlib import Path

import grpc
from google.protobuf import json_format

from matchd.v1 import instance_pb2, match_pb2, query_pb2, service_pb2
from matchd.v1.service_pb2_grpc import MatchServiceStub

HOSPITAL = "mercy"

# The hospital's preferences, which stay in this process: two seats, and a bonus for each skill covered.
SEATS = 2
MERIT = {"d1": 5.0, "d2": 4.5, "d4": 4.0, "d5": 2.5, "d6": 3.0}
SKILL = {"d1": "surgery", "d2": "surgery", "d4": "surgery", "d5": "paediatrics"}


def worth(doctors: Sequence[str]) -> float:
    if len(doctors) > SEATS or any(d not in MERIT for d in doctors):
        return float("-inf")
    return sum(MERIT[d] for d in doctors) + 3 * len({SKILL[d] for d in doctors if d in SKILL})


def answer(query: query_pb2.Query) -> query_pb2.Answer:
    if query.HasField("verify"):
        # Every acceptable doctor adds something, so a set is its own best subset if it is feasible.
        return query_pb2.Answer(id=query.id, verified=worth(query.verify.doctors) >= 0)
    a, b = worth(query.compare.a.doctors), worth(query.compare.b.doctors)
    if a == b:
        return query_pb2.Answer(id=query.id, preference=query_pb2.PREFERENCE_TIE)
    return query_pb2.Answer(id=query.id, preference=query_pb2.PREFERENCE_A if a > b else query_pb2.PREFERENCE_B)


def bearer(token: str) -> tuple[tuple[str, str]]:
    return (("authorization", f"Bearer {token}"),)


def host(stub: MatchServiceStub, match_id: str, token: str) -> None:
    """Answers on one stream until the match has ended."""
    outbox: queue.Queue[service_pb2.HostOracleRequest | None] = queue.Queue()
    outbox.put(service_pb2.HostOracleRequest(hello=service_pb2.Hello(match_id=match_id, hospitals=[HOSPITAL])))
    try:
        for response in stub.HostOracle(iter(outbox.get, None), metadata=bearer(token)):
            if response.receipt.refusals:
                sys.exit(f"refused: {response.receipt.refusals}")
            if response.HasField("queries"):
                batch = service_pb2.AnswerBatch(answers=[answer(q) for q in response.queries.queries])
                outbox.put(service_pb2.HostOracleRequest(answers=batch))
    finally:
        outbox.put(None)


def is_passing(error: grpc.RpcError) -> bool:
    """A proxy that loses its server resets the stream, which gRPC reports as INTERNAL."""
    was_reset = error.code() == grpc.StatusCode.INTERNAL and "RST_STREAM" in (error.details() or "")
    return was_reset or error.code() == grpc.StatusCode.UNAVAILABLE


def host_until_done(stub: MatchServiceStub, match_id: str, token: str) -> None:
    """Connects again if the stream drops. The server asks only what is still unanswered."""
    while True:
        try:
            return host(stub, match_id, token)
        except grpc.RpcError as error:
            if not is_passing(error):
                raise
            time.sleep(1)


def main(market: str, address: str = "127.0.0.1:50051") -> None:
    key = bearer(os.environ.get("MATCHD_TOKEN", ""))
    # A host may hear nothing for days. Pings show when its connection has died meanwhile.
    keepalives = [("grpc.keepalive_time_ms", 30_000), ("grpc.http2.max_pings_without_data", 0)]
    with grpc.insecure_channel(address, keepalives) as channel:
        stub = MatchServiceStub(channel)
        instance = json_format.Parse(Path(market).read_text(), instance_pb2.Instance())
        stored = stub.CreateInstance(instance, metadata=key)
        request = service_pb2.CreateMatchRequest(id=f"python-{uuid.uuid4()}", instance_id=stored.id)
        match = stub.CreateMatch(request, metadata=key)

        # In a real match, the operator hands this token to the hospital, which runs the next line itself.
        host_until_done(stub, match.id, match.host_tokens[HOSPITAL])

        match = stub.GetMatch(service_pb2.GetMatchRequest(id=match.id), metadata=key)
        if match.state != match_pb2.STATE_SUCCEEDED:
            sys.exit(f"the match did not succeed: {match.error.message}")
        wanted = service_pb2.ListAssignmentsRequest(id=match.id)
        while True:
            page = stub.ListAssignments(wanted, metadata=key)
            for assignment in page.assignments:
                print(assignment.doctor, assignment.hospital or "-")
            if not page.next_page_token:
                break
            wanted.page_token = page.next_page_token
        print(match_pb2.Verdict.Name(match.stability.verdict))


if __name__ == "__main__":
    main(*sys.argv[1:])
