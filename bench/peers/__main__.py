"""Time matchd and one other tool in turn on a generated market, compare their results, and print a row of Markdown.

Install or build the other tool first, outside this repository.
"""

import argparse
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import libraries
import programs
from market import Market, Matching, read_market, read_matching, simplify
from programs import Run


@dataclass
class Peer:
    market_flags: str
    """The flags of `matchd generate` for the kind of market that it solves."""
    prepare: Callable[[Market, str, Path], Run]
    """Takes the market, the peer's program and a temporary folder."""
    is_program: bool = False
    objective: str = "none"


SUPERVISORS = "--with supervisors"
INDIFFERENT = "--with indifferent --choices 5"
REVIEWS = "--with reviews --choices 30"

PEERS = {
    "GraphMatching": Peer("", programs.graph_matching, is_program=True),
    "GraphMatching-places": Peer("--with places", programs.graph_matching, is_program=True),
    "stable-matching-suite": Peer("--with couples", programs.stable_matching_suite, is_program=True),
    "matching": Peer(SUPERVISORS, lambda market, _, __: libraries.matching(market)),
    "algmatch": Peer(SUPERVISORS, lambda market, _, __: libraries.algmatch(market)),
    "matchingproblems": Peer(
        INDIFFERENT, lambda market, _, folder: libraries.matching_problems(market, folder), objective="most-placed"
    ),
    "SchoolChoice_da": Peer("--with categories", lambda market, _, __: libraries.school_choice(market)),
    "DaycareCP": Peer("--with families", lambda market, _, __: libraries.daycare_cp(market)),
    "ortools": Peer(INDIFFERENT, lambda market, _, __: libraries.or_tools(market), objective="most-placed"),
    "ortools-reviews": Peer(REVIEWS, lambda market, _, __: libraries.or_tools(market), objective="most-placed"),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="bench/peers", description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("--program", default="", help="the path of the peer's program, unless it is a Python library")
    parser.add_argument("--matchd", default="./matchd", help="the path of matchd")
    parser.add_argument("--doctors", type=int, default=45_000)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    if PEERS[arguments.peer].is_program and not arguments.program:
        parser.error(f"{arguments.peer} needs --program")
    if arguments.runs < 1:
        parser.error("--runs must be at least 1")
    return arguments


def sum_of_ranks(market: Market, matching: Matching) -> int:
    return sum(market.ranks[doctor][market.rankings[doctor].index(hospital)] for doctor, hospital in matching)


def compare(market: Market, peer: Peer, ours: Matching, theirs: Matching) -> str:
    if ours == theirs:
        return "The same matching"
    if not theirs:
        return "It found none"
    if len(ours) != len(theirs):
        return f"It places {len(theirs):,}, and matchd {len(ours):,}"
    if peer.objective != "none":
        gap = sum_of_ranks(market, theirs) - sum_of_ranks(market, ours)
        return f"Its sum of ranks differs by {gap:+}" if gap else "As many placed, and the same sum of ranks"
    return f"As many placed, {len(ours - theirs):,} of them elsewhere"


def measure(arguments: argparse.Namespace, folder: Path) -> None:
    peer = PEERS[arguments.peer]
    path = folder / "market.json"
    flags = f"--doctors {arguments.doctors} --seed {arguments.seed} {peer.market_flags}".split()
    subprocess.run([arguments.matchd, "generate", "-o", path, *flags], check=True)
    simplify(path)
    market = read_market(path)

    solve = [arguments.matchd, "solve", path, "--format", "csv", "--objective", peer.objective]
    run_peer = peer.prepare(market, arguments.program, folder)
    our_times, their_times = [], []
    for _ in range(arguments.runs):
        start = time.perf_counter()
        printed = subprocess.run(solve, check=True, capture_output=True, text=True).stdout
        our_times.append(time.perf_counter() - start)

        start = time.perf_counter()
        theirs = run_peer()
        their_times.append(time.perf_counter() - start)

    our_time, their_time = statistics.median(our_times), statistics.median(their_times)
    outcome = compare(market, peer, read_matching(printed), theirs)
    print("| Peer | Doctors | Its s | matchd's s | Ratio | Result |")
    print("|---|---|---|---|---|---|")
    times = f"{their_time:.2f} | {our_time:.3f} | {their_time / our_time:.1f}"
    print(f"| {arguments.peer} | {arguments.doctors:,} | {times} | {outcome} |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        measure(parse_arguments(), Path(scratch))
