"""The peers that are programs. Each function writes the market in the peer's format, and returns a run of it.

A run is a whole process, so it includes reading and writing, as matchd's does.
"""

import subprocess
from collections.abc import Callable, Iterable
from pathlib import Path

from market import NOWHERE, Market, Matching

Run = Callable[[], Matching]


def joined(values: Iterable[int], separator: str = " ", prefix: str = "") -> str:
    return separator.join(f"{prefix}{value}" for value in values)


def graph_matching(market: Market, program: str, folder: Path) -> Run:
    """https://github.com/rawatamit/GraphMatching"""
    hospitals = market.hospitals
    sections = {
        "PartitionA": [", ".join(f"d{d} ({n})" if n > 1 else f"d{d}" for d, n in market.places.items())],
        "PartitionB": [", ".join(f"h{h} ({hospital.seats})" for h, hospital in hospitals.items())],
        "PreferenceListsA": [f"d{d} : {joined(ranking, ', ', 'h')}" for d, ranking in market.rankings.items()],
        "PreferenceListsB": [f"h{h} : {joined(it.ranking, ', ', 'd')}" for h, it in hospitals.items() if it.ranking],
    }
    problem, result = folder / "problem.txt", folder / "result.txt"
    with problem.open("w") as file:
        for name, lines in sections.items():
            file.write(f"@{name}\n")
            file.writelines(f"{line} ;\n" for line in lines)
            file.write("@End\n")

    def run() -> Matching:
        # Its exit status does not tell success from failure, so a failure shows as an empty matching.
        subprocess.run([program, "-A", "-s", "-i", problem, "-o", result], check=False)
        rows = (line.split(",") for line in result.read_text().splitlines())
        return {(int(row[0][1:]), int(row[1][1:])) for row in rows}

    return run


def stable_matching_suite(market: Market, program: str, folder: Path) -> Run:
    """`matchrp` of https://github.com/aperrault/stable-matching-suite, which counts from 0."""

    def from_zero(numbers: Iterable[int]) -> str:
        return joined(NOWHERE if number == NOWHERE else number - 1 for number in numbers)

    lines = [f"r {d - 1} {from_zero(ranking)}" for d, ranking in market.rankings.items()]
    for c, couple in enumerate(market.couples):
        lines.append(f"c {c} {from_zero(couple.members)} {' '.join(from_zero(pair) for pair in couple.ranking)}")
    lines += [f"p {h - 1} {hospital.seats} {from_zero(hospital.ranking)}" for h, hospital in market.hospitals.items()]
    problem = folder / "problem.txt"
    problem.write_text("\n".join(lines) + "\n")

    def run() -> Matching:
        printed = subprocess.run([program, "-alg=2", problem], check=False, capture_output=True, text=True).stdout
        rows = (line.split() for line in printed.splitlines() if line.startswith("r "))
        return {(int(row[1]) + 1, int(row[2]) + 1) for row in rows if int(row[2]) != NOWHERE}

    return run
